"""Browsing the stored designs."""
