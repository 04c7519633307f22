"""The best design that a fixed effort finds, for any levels and any number of runs."""
