"""Who bids and what they are worth: stations, values, volumes, owners and scoring rules by name.

`build.py` makes a `Market` from the data and the settings, once, before any mechanism runs.
"""
