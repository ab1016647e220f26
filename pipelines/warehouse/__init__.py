"""The analysts' warehouse: publishing, exporting and documenting it."""
