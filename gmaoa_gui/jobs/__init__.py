"""Long work as plain functions, shared by the window and the command line."""
