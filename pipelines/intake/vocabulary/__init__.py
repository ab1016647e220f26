"""The words that extracts use, as data: for headers, dates and the marks of hand-kept lists."""
