"""The largest files that are read or written. docs/files.md repeats these."""

MOST_RUNS = 4096
MOST_FACTORS = 512
# A sheet also holds replicates, centre points, responses and bookkeeping.
MOST_ROWS = 20_000
MOST_COLUMNS = 1024
MOST_CELLS = 2_500_000
MOST_BYTES = 100_000_000
MOST_ARRAYS = 100_000
