"""Forecasts how long each case will really take, from its hospital's own history."""
