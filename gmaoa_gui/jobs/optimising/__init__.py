"""The best design of one size without a proof: what is at hand, and then the optimiser."""

from gmaoa_gui.engine.search.finds import Find

OPTIMISER_KERNELS = "gmaoa_gui.engine.optimiser.trials"


def describe(find: Find) -> str:
    return f"Found by the optimiser, from {find.origin}."
