"""Long columns, found as the points of a lattice in a box. docs/proofs.md has the argument."""
