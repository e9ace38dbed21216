"""Certified answers for an urn, on a binomial clock. `docs/bounds/urns.md` has the proofs."""
