"""Reads HL7 v2 SIU messages, and applies them to their cases in the order of their own timestamps."""
