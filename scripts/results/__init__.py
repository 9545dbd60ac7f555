"""The studies behind `docs/results.md`, and the tables and plots that come from them."""
