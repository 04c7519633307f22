"""The open experiment: its factors and requirements, and the designs offered for it."""
