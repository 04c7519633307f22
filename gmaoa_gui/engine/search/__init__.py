"""The heuristic searches of Section 5. They give good designs, and prove nothing."""
