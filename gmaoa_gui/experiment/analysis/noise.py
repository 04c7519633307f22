"""The threshold for a step's chance, from searching pure noise on the same design."""

import numpy as np
from scipy.special import bdtr

from gmaoa_gui.experiment.analysis.search import Effort, Search, work_per_model
from gmaoa_gui.experiment.analysis.strata import Response, Stratum

_SEED = 1951
_MOST_TRIALS, _FEWEST_TRIALS = 2000, 200
# In numbers handled for one term of every trial, and at one time.
_WORK, _BATCH = 1_600_000, 200_000


def threshold(stratum: Stratum, rate: float) -> float:
    """Return the log chance that the best step on pure noise beats in at most `rate` of trials.

    Models share their terms, so this is milder than Bonferroni's bound, log(rate).
    """
    if rate not in stratum.thresholds:
        least = np.sort(simulate(stratum))
        # The order statistic that lies below the true quantile in four simulations of five.
        rank = int((bdtr(np.arange(len(least)), len(least), rate) <= 0.2).sum())
        stratum.thresholds[rate] = max(np.log(rate), least[rank - 1] if rank else -np.inf)
    return stratum.thresholds[rate]


def simulate(stratum: Stratum) -> np.ndarray:
    """Return the least log chance of any step, for each of many responses of pure noise."""
    work = work_per_model(stratum)
    trials = int(np.clip(_WORK // (4 * work), _FEWEST_TRIALS, _MOST_TRIALS))
    width = int(np.clip(_WORK // (trials * work), 1, 4))
    random = np.random.default_rng(_SEED)
    coordinates = random.standard_normal((trials, len(stratum.columns)))
    rest = stratum.freedom - len(stratum.columns)
    total = (coordinates**2).sum(axis=1) + (random.chisquare(rest, trials) if rest else 0)
    least = np.full(trials, np.inf)
    for part in np.array_split(np.arange(trials), min(trials, 1 + trials * width * work // _BATCH)):
        search = Search(stratum, Response(coordinates[part], total[part]))
        for models in search.models(Effort(0, width, 1)):
            least[part] = np.minimum(least[part], models.chance.min(axis=1))
    return least
