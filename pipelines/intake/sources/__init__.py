"""Where bookings come from: the inbox, a database or an HL7 feed. Each yields tables or messages."""
