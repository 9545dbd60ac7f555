"""Proved floors under the least loss: cuts, and the tree that searches among them."""
