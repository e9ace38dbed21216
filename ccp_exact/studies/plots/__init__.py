"""Pictures of a distribution and of a table."""
