"""Reading the designs that users bring."""
