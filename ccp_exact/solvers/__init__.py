"""The four routes to an answer. None imports another."""
