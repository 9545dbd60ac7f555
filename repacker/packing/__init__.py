"""The heaviest set of stations that fits: an optimiser built on the checker."""
