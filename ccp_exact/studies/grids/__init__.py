"""Expressions over the points of a grid, here or on workers."""
