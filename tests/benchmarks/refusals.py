"""How long bad requests take to be refused."""

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor

from tests import extremes
from tests.benchmarks.measuring import timed

_CAP_BYTES = 2 * 10**9


def refusals():
    """the slowest refusals of extreme arguments under a cap of 2 GB, against starting gmaoa."""
    # A process of its own, so that the cap ends with it.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        outcomes = process.submit(_capped_outcomes).result()
    command = [sys.executable, "-m", "gmaoa_gui", "find", "--levels", "2^0"]
    with tempfile.TemporaryDirectory() as folder:
        settings = {"GMAOA_CATALOG": f"{folder}/catalog.sqlite", "GMAOA_BUNDLE": ""}
        start, _ = timed(
            lambda: subprocess.run(command, env=os.environ | settings, capture_output=True)
        )
    refused = sorted((o for o in outcomes if o.is_refused), key=lambda o: -o.seconds)
    faults = [outcome for outcome in outcomes if outcome.fault]
    print(f"{len(outcomes):,} calls, {len(refused):,} refusals, {len(faults)} faults")
    print(f"starting gmaoa, which the times below leave out: {start:.2f} s")
    for outcome in refused[:5] + faults[:20]:
        ratio = outcome.seconds / start
        print(f"{outcome.seconds:.2f} s, {ratio:.1f} starts: {outcome.text} {outcome.fault}")


def _capped_outcomes():
    resource.setrlimit(resource.RLIMIT_AS, (_CAP_BYTES, _CAP_BYTES))
    outcomes = []
    for subject in extremes.subjects():
        with tempfile.TemporaryDirectory() as folder:
            outcomes += extremes.outcomes(subject, folder, seed=1, mixtures=40, enough=4)
    return outcomes
