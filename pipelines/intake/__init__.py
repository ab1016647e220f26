"""Reads, validates and stores bookings. `ingest.py` runs these stages, and `staging.py` then classifies.

1. `sources` yields a table or messages from the inbox, a database or an HL7 feed.
2. `read` turns a table into typed rows, a case each.
3. `validate` checks the rows.
4. `load` saves them. It also decides which files a run must read, and so calls the stages before it.

`init` tries all this on a sample to propose settings. `values` reads single cells, for any stage.
"""
