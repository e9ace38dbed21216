"""Closed forms, and problems whose probabilities hold symbols."""
