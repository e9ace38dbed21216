"""Packs of equally likely types that need one copy or none, in balls. `docs/bounds/packs.md` has the proofs."""
