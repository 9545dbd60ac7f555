"""Each setting of a run, declared once, and the checks between them."""

from auction.settings.declared import RunSettings, Settings, VcgSettings

__all__ = ["RunSettings", "Settings", "VcgSettings"]  # users' annotations name them at this path
