"""A study for people to read: its names, measures, figures and caveats."""
