"""What a design is and how good it is, in exact arithmetic."""
