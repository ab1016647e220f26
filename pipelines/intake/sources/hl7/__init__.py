"""Reads HL7 v2 SIU messages, and works out each case from its messages.

A file is split into `frames`, and each frame into `segments`. `messages` reads the header and the ids, and
`booking` the times and resources, with any that `observations` hold. Once messages are stored, `case_ids`
says which belong to one case, `history` puts them in order, and `appointment` applies them.
"""
