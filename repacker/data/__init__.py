"""Ways to get a dataset: download a real one, cut a region out of one, or generate one."""
