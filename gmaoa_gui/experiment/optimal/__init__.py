"""Designs that suit a model: the mean, the main effects and some named interactions."""
