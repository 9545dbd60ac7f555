"""One station's auction in words: its timeline, its blockers, and why it ended as it did."""

from auction.story.narrator import Story  # users' imports and pickles name it at this path

__all__ = ["Story"]
