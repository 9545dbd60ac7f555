"""What every reader shares: from a path or a notebook's table to rows, columns and numbers."""
