"""Verifying a catalog, and repeating as many of its enumerations as fit in a time limit."""

import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gmaoa_gui.arrays.levels import Levels, format_levels, parse_levels
from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.catalog.entries import Basis, Source
from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.verification import Claim, claims_on_trust, verify
from gmaoa_gui.engine.series import Series
from gmaoa_gui.errors import CatalogError, RequestError
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.compiling import ENUMERATION_KERNELS, SEARCH_KERNELS, ensure_compiled
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.monitor import Monitor
from gmaoa_gui.jobs.proof.request import ProofRequest
from gmaoa_gui.jobs.resources import check_resources, check_seconds

_FIRST_TURN_SECONDS = 0.5


class Audit(NamedTuple):
    """`checked` counts designs. The other two count claims that rest on an enumeration."""

    checked: int
    problems: list[str]
    not_rechecked: int
    repeated: int


def audit(
    catalog: Catalog,
    seconds: float | None = None,
    monitor: Monitor | None = None,
    *,
    workers: int | None = None,
    progress: Callable[[int], object] = int,
) -> Audit:
    """Verify, then spend up to `seconds` on repeating enumerations. Nothing is stored."""
    check_seconds(seconds)
    check_resources(workers, None)
    checked, problems = verify(catalog, progress)
    try:
        claims = claims_on_trust(catalog)
    except (CatalogError, ValueError, TypeError) as error:
        return Audit(checked, [*problems, f"The claims could not be counted: {error}"], 0, 0)
    verdicts = _repeat(catalog, claims, seconds, monitor or Monitor(), workers) if seconds else []
    problems += filter(None, verdicts)
    return Audit(checked, problems, len(claims) - len(verdicts), len(verdicts))


class _Turn(Monitor):
    """Stops a job at a deadline, or when the whole audit is stopped."""

    def __init__(self, whole: Monitor, deadline: float) -> None:
        super().__init__()
        self._whole, self._deadline = whole, deadline

    @property
    def stopping(self) -> bool:
        return self._whole.stopping or time.monotonic() >= self._deadline


def _repeat(
    catalog: Catalog, claims: list[Claim], seconds: float, monitor: Monitor, workers: int | None
) -> list[str]:
    """Return what is wrong with each claim that was settled in time, or "" if it holds.

    No one knows beforehand which will be quick. So all get a turn, then those left a longer one.
    """
    kernels = (SEARCH_KERNELS, ENUMERATION_KERNELS)
    if not claims or not all(ensure_compiled(module, monitor) for module in kernels):
        return []
    deadline, turn, verdicts = time.monotonic() + seconds, _FIRST_TURN_SECONDS, list[str]()
    waiting: dict[Claim, int | None] = dict.fromkeys(
        sorted(claims, key=lambda claim: (claim.runs, len(claim.levels)))
    )
    with (
        tempfile.TemporaryDirectory(prefix="gmaoa-") as folder,
        # Without the bundle, it knows no proof that it has not made.
        Catalog(Connection(Path(folder, "scratch.sqlite").resolve())) as scratch,
    ):
        while waiting:
            for claim, number in list(waiting.items()):
                if _Turn(monitor, deadline).stopping:
                    return verdicts
                try:
                    lease = (
                        runner.resubmit(scratch, number)
                        if number
                        else runner.submit(scratch, _request(catalog, scratch, claim, workers))
                    )
                except RequestError:
                    # It is past the limits of this program's engine.
                    del waiting[claim]
                    continue
                ending = _Turn(monitor, min(deadline, time.monotonic() + turn))
                job = runner.run(scratch, lease, ending)
                waiting[claim] = job.number
                if job.state is not State.STOPPED:
                    del waiting[claim]
                if job.state is State.DONE:
                    verdicts.append(_verdict(scratch, claim))
            turn *= 2
    return verdicts


def _request(
    catalog: Catalog, scratch: Catalog, claim: Claim, workers: int | None
) -> runner.Request:
    if not claim.counts:
        series = Series(claim.runs, _as_enumerated(claim), claim.strength)
        return EnumerationRequest(series, keep=1, workers=workers)
    try:
        best = catalog.best(claim.runs, claim.levels)
    except CatalogError:
        best = None
    # Only the rows are taken over. They give the enumeration its bounds, and prove nothing.
    if best:
        scratch.add(best.design, Source(basis=Basis.PLAIN))
    return ProofRequest(claim.runs, claim.levels, iterations=0, workers=workers)


def _as_enumerated(claim: Claim) -> Levels:
    """The order of the columns decides how long an enumeration takes, so keep the first one's."""
    written = re.search(r'--levels "?([0-9^ ]+)', claim.command)
    levels = parse_levels(written[1]) if written else ()
    return levels if sorted(levels) == sorted(claim.levels) else claim.levels


def _verdict(scratch: Catalog, claim: Claim) -> str:
    size = f"{format_levels(claim.levels)} in {claim.runs} runs"
    best = scratch.best(claim.runs, claim.levels)
    if not claim.counts:
        if best is None or best.strength < claim.strength:
            return ""
        return (
            f"{size} is said to be impossible at strength {claim.strength}, "
            "but repeating the enumeration found such an array."
        )
    if best and best.word_counts[: len(claim.counts)] == claim.counts:
        return ""
    return f"{size}: repeating the enumeration gave another best pattern than the proof states."
