import os
from collections import Counter
from contextlib import contextmanager
from statistics import geometric_mean

import psutil

from gmaoa_gui.answers.constructing import saturated_classes
from gmaoa_gui.engine.enumerator import Wanted
from gmaoa_gui.engine.ilp.enumerator import IlpEnumerator
from gmaoa_gui.engine.series import Series
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.monitor import Monitor
from tests.benchmarks.measuring import RUNS_36, timed, timed_job
from tests.enumerating import class_counts, published_series
from tests.published import gma_word_counts

SERIES = [
    *((20, "2^19", 2), (24, "2^7", 2), (32, "2^16", 3), (40, "2^20", 3), (48, "2^8", 3)),
    *((128, "2^7", 4), (144, "2^7", 4), (25, "5^6", 2), (64, "4^6", 3)),
]


@contextmanager
def one_core():
    """The job's own thread must not get a second core either."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    yield
    os.sched_setaffinity(0, cores)


def oapackage_counts(series):
    import oapackage as oa

    kind = oa.arraydata_t(list(series.levels), series.runs, series.strength, series.last_factors)
    options = oa.OAextend()
    options.setAlgorithm(oa.MODE_LMC_2LEVEL if series.levels[0] == 2 else oa.MODE_ORIGINAL, kind)
    arrays, counts = [kind.create_root()], []
    for _ in range(series.strength, series.last_factors):
        arrays = oa.extend_arraylist(arrays, kind, options)
        counts.append(len(arrays))
    return counts


def oapackage():
    """whole jobs on one core against OApackage's fastest mode, then the paper's cases."""
    ratios, theirs = [], []
    with one_core():
        for series in (Series.parse(*spec) for spec in SERIES):
            seconds, counts = timed(oapackage_counts, series)
            ours, job = min(
                (timed_job(EnumerationRequest(series, workers=1)) for _ in range(2)),
                key=lambda r: r[0],
            )
            assert [step.classes for step in job.steps] == counts
            theirs.append(seconds)
            ratios.append(seconds / ours)
            print(f"{series}: {ours:.3f} s against {seconds:.1f} s, {ratios[-1]:.0f}×", flush=True)
        print(f"geometric mean {geometric_mean(ratios):.0f}×")
        directed = Series.parse(28, "2", 2, method="directed")
        seconds, _ = timed_job(EnumerationRequest(directed, workers=1))
        print(f"28 runs: {seconds:.2f} s, {seconds / theirs[0]:.2f} of OApackage's 20-run time")
        one, _ = timed_job(EnumerationRequest(RUNS_36, workers=1))
    memory = []
    monitor = Monitor(lambda _: memory.append(psutil.Process().memory_info().rss))
    two, job = timed_job(EnumerationRequest(RUNS_36, workers=2), monitor)
    assert {step.factors: step.classes for step in job.steps} == published_series()[RUNS_36_TO_10]
    assert all(s.word_counts == gma_word_counts()[36, s.factors, 2] for s in job.steps[:-1])
    print(
        f"36 runs: {two:.1f} s on two workers, {two / theirs[0]:.1f} of OApackage's 20-run time, "
        f"{one / two:.2f}× one worker, {max(memory) / 1e6:.0f} MB",
        flush=True,
    )


RUNS_36_TO_10 = Series(36, (2,) * 10, 2, RUNS_36.method, RUNS_36.bound)


def counts():
    """every published count that can be reached level by level."""
    tally = Counter()
    for series, published in published_series().items():
        found = dict(enumerate(class_counts(series), series.first_factors))
        tally.update(found[k] == classes for k, classes in published.items())
    print(f"{tally[True]} agree, {tally[False]} differ")
    assert not tally[False]


def pruning():
    """the ILP engine extending OA(24,5,2,2), without and with isomorphism pruning."""

    def finish(engine):
        while not engine.level_complete:
            engine.advance(Wanted())

    # The size of a tree depends on its parent's representative, so both get the same ones.
    series = Series.parse(24, "2^6", 2)
    parents = IlpEnumerator(series, pruning=True)
    while parents.factors < 6:
        finish(parents)
        parents.next_level()
    parents.close()
    for prunes in (False, True):
        engine = IlpEnumerator(series, pruning=prunes, checkpoint=parents.checkpoint())
        seconds, _ = timed(finish, engine)
        engine.close()
        print(
            f"{engine.nodes:,} nodes, {engine.solutions:,} solutions, "
            f"{engine.classes:,} classes, {seconds:.1f} s"
        )


def hadamard():
    """the classes of saturated arrays in the files of matrices named by HADAMARD_FILES."""
    for path in os.environ.get("HADAMARD_FILES", "").split():
        arrays = [found.design for found in read_file(path).designs]
        seconds, classes = timed(saturated_classes, arrays)
        print(
            f"{len(arrays)} matrices of order {arrays[0].runs}: "
            f"{len(classes):,} classes, {seconds:.1f} s"
        )
