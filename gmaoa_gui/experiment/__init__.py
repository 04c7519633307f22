"""What is done with a design in the laboratory. It knows no files and no Qt."""
