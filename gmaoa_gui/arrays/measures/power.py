"""The chance of detecting a main effect, in a model of all of them and any named interactions."""

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.effects import Pairs


def error_degrees(design: Design, replicates: int = 1, interactions: Pairs = ()) -> int:
    return design.runs * replicates - Model.of(design.levels, interactions).parameters


def power(
    design: Design,
    signal_to_noise: float,
    alpha: float = 0.05,
    replicates: int = 1,
    interactions: Pairs = (),
) -> list[float] | None:
    """Return `Precision.powers` for a design alone, or None unless its whole model is tested."""
    precision = Precision(Model.of(design.levels, interactions), design.rows, replicates=replicates)
    powers = [value for value in precision.powers(signal_to_noise, alpha) if value is not None]
    return powers if powers and precision.efficiency else None
