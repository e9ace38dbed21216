"""The distribution of T where it varies so little, or has so sharp an edge, that a circle over S is slow."""
