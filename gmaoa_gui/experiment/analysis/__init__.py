"""What an experiment's results say: which effects are active, and what cannot be told."""
