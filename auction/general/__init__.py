"""The paper's mechanisms without TV: its clocks, price rules, oracles and equilibria."""

# Users' imports and pickles name these at this path.
from auction.general.mechanisms import Award, clock_auction, direct_auction, greedy_acceptance

__all__ = ["Award", "clock_auction", "direct_auction", "greedy_acceptance"]
