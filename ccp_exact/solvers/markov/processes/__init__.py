"""The chain of each way to draw, as states and steps. `walk.py` runs any of them."""
