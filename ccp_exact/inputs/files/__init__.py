"""Weight files, from bytes to rows to columns to exact numbers."""
