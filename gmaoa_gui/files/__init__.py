"""Reading users' files and writing run sheets."""
