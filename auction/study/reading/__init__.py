"""From a study file, or a dict with its keys, to the design of a study."""
