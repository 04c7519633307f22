"""The largest run sheet. It also holds replicates, centre points, responses and bookkeeping."""

MOST_ROWS = 20_000
MOST_CELLS = 2_500_000
