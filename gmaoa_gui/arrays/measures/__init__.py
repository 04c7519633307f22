"""Measures that help to choose among designs. Unlike patterns, most are floating point."""
