"""Compiled loops. They check nothing and allocate nothing: their Python callers do both."""
