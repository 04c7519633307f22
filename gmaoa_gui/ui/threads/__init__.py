"""The threads that keep the window from waiting."""
