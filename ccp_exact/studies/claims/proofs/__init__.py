"""Claims over infinitely many cases: a module for each method of docs/proofs.md, and the search where none applies."""
