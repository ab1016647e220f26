"""Reads the text of cells and headers: dates, times, lengths, and the words that lists use."""
