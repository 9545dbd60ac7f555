"""The audit: it loads a run and its inputs, replays the auction, and checks the totals."""
