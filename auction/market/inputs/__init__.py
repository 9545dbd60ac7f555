"""The readers of a market's tables: values, cash flows, owners and the FCC's results."""
