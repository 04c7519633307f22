"""The report of an analysis, as one HTML file with its plots in it."""
