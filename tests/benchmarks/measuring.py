"""Timing whole jobs, with their checks and their writes to a new catalog."""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.series import Series
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.proof.request import ProofRequest

RUNS_36 = Series.parse(36, "2", 2, None, "bounded", "18:120000/1296")


@contextmanager
def empty_catalog():
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict("os.environ", GMAOA_BUNDLE=""),
        Catalog.open(Path(folder, "catalog.sqlite")) as catalog,
    ):
        yield catalog


def timed(function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def timed_job(request, monitor=None):
    with empty_catalog() as catalog:
        return timed(runner.run, catalog, runner.submit(catalog, request), monitor)


def compile_kernels():
    timed_job(ProofRequest(12, (2,) * 6))
    timed_job(EnumerationRequest(Series.parse(12, "2", 2)))
