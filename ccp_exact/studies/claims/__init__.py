"""Deciding claims: at a point, over a grid, and from files."""
