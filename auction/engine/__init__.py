"""The deferred-acceptance engine. It knows bidders and checkers, and nothing of files."""
