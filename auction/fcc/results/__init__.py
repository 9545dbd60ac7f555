"""A finished auction as the rows, the summary and the notices of its run folder."""
