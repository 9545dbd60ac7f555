"""What a user may replace: bidders, value models, scoring, the base clock and the band plan."""
