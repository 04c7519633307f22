"""The run sheet builder."""
