"""Packs by inclusion and exclusion over sets of incomplete types, in exact arithmetic."""
