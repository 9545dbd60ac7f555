"""The plots, in matplotlib. Call `backend.import_matplotlib` before importing any other module."""
