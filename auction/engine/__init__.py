"""The paper's clock, for any bidders, scores and checker. It knows no TV market and no settings."""
