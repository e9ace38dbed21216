"""Equal types that need one copy each, of which few are drawn twice."""
