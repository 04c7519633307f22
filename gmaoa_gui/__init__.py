"""The best orthogonal array for your factors and your budget of runs."""
