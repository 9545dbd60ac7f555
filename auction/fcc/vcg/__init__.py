"""The VCG auction on a TV market: its search, its prices, its checkpoints and its workers."""
