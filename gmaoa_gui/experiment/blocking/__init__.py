"""Splitting runs into blocks that are orthogonal to every main effect."""
