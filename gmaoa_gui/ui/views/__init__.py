"""The tabs that show the selected design."""
