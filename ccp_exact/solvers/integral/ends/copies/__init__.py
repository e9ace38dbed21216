"""Few types that need many copies."""
