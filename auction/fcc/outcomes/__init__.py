"""Turning a finished auction into the rows, summary, evidence and warnings of its `Outcome`."""
