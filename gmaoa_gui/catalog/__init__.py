"""The SQLite store of designs, proofs and jobs."""
