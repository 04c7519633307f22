"""The scales on which a response can be analysed, and the way back to its own units."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit


class Scale(NamedTuple):
    """`pattern` names a response on this scale, and `power` is Box and Cox's λ for it."""

    name: str
    pattern: str
    power: float | None
    forward: Callable[[Any], Any]
    back: Callable[[Any], Any]

    def of(self, response: str) -> str:
        return self.pattern.format(response)


def _exp(values: Any) -> Any:
    return np.exp(np.minimum(values, 700))


def _reciprocal(values: Any) -> Any:
    """An inverse that has reached 0 stands for a result without bound."""
    with np.errstate(divide="ignore"):
        return 1 / np.maximum(values, 0.0)


PLAIN = Scale("", "{}", 1, lambda values: values, lambda values: values)
COUNTS = Scale("counts", "ln({})", None, np.log, _exp)
SUCCESSES = Scale("successes", "logit({})", None, logit, expit)
SCALES = {
    scale.name: scale
    for scale in (
        PLAIN,
        Scale("log", "ln({})", 0, np.log, _exp),
        Scale("sqrt", "√({})", 0.5, np.sqrt, lambda values: np.maximum(values, 0.0) ** 2),
        Scale("inverse", "1/({})", -1, _reciprocal, _reciprocal),
        COUNTS,
        SUCCESSES,
    )
}
