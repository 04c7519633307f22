"""Stating what is needed, and the designs that answer it."""
