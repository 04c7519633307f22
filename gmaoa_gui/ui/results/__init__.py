"""The Results tab: typing in what was measured, and what it says."""
