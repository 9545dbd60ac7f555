"""Getting a data set: download a real one, cut a region out of one, or generate one."""
