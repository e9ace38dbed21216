"""The routes to an answer. None imports another; `protocol.py` says what they have in common."""
