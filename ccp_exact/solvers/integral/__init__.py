"""Certified answers at any size, from integrals in ball arithmetic. Proofs: `docs/certified.md`."""
