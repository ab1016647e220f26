"""Pulls a hospital's bookings from a SQL database. Each pull that brings a change is stored as an extract."""
