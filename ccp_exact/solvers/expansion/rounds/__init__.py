"""Exact answers for batches, parts and collectors, from the expansions of the waits that they are made of."""
