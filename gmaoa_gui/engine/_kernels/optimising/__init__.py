"""The optimiser's kernels. They share no compiled code with the enumeration."""
