"""The expression language: parsed into a tree, and never executed as Python."""
