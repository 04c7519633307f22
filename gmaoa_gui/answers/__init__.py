"""Questions that return at once, shared by the window, the command line and the API."""
