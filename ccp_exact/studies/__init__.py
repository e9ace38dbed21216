"""Work that asks many questions: cross-checks, claims, tables, simulation and plots."""
