"""Kernels that prove limits on which stations fit together, or that prepare such proofs."""
