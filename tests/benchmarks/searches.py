from gmaoa_gui.catalog.entries import Source
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import Method
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.monitor import Improvement, Monitor
from gmaoa_gui.jobs.proof.request import ProofRequest
from gmaoa_gui.jobs.search.request import SearchRequest
from tests.benchmarks.measuring import empty_catalog, timed, timed_job
from tests.published import gma_word_counts, reference


def rounded(counts, runs):
    return [round(count / runs**2, 2) for count in counts[2:4]]


def race(runs, factors, limit, *how):
    """Search from the constructions until every published pattern is reached."""
    exact = gma_word_counts()
    near = {
        (int(r["runs"]), int(r["factors"])): [float(r["A3"]), float(r["A4"])]
        for r in reference("near_gma")
    }
    left = set(factors)

    def listen(update):
        for k, counts in update.patterns.items() if isinstance(update, Improvement) else ():
            if (
                counts == exact[runs, k, 2]
                if (runs, k, 2) in exact
                else rounded(counts, runs) <= near[runs, k]
            ):
                left.discard(k)
        if not left:
            monitor.stop()

    monitor, scope = Monitor(listen), Scope(runs, (2,) * factors[-1], 2, factors[0], *how)
    seconds, _ = timed_job(SearchRequest(scope, seconds=limit, workers=2), monitor)
    print(
        f"{runs} runs, k = {factors[0]}…{factors[-1]}: {seconds:.1f} s, missed {sorted(left)}",
        flush=True,
    )


def searches():
    """time to the 24-run GMA designs, to Table 7, and to the hidden 28-run designs."""
    race(24, range(3, 24), 10)
    race(28, range(15, 28), 120)
    race(28, range(10, 13), 60, Strategy.FORWARD_BACKWARD, Method.DIRECTED)


def table_6():
    """time to Table 6 or better."""
    race(36, range(10, 17), 600, Strategy.FORWARD_BACKWARD, Method.DIRECTED)


def proof():
    """proving the GMA OA(36,10,2,2) on two workers, from a design no better than the paper's."""
    scope = Scope(36, (2,) * 10, 2, 10, Strategy.FORWARD, Method.DIRECTED)
    with empty_catalog() as catalog:
        start = _poor_design(scope)
        catalog.add(start, Source())
        print(f"starting from A3, A4 = {rounded(start.word_counts, 36)}", flush=True)
        lease = runner.submit(catalog, ProofRequest(36, scope.levels, workers=2))
        seconds, job = timed(runner.run, catalog, lease)
    print(f"{job.state}: {rounded(job.steps[-1].word_counts, 36)} in {seconds:.0f} s")


def _poor_design(scope):
    import numpy as np

    from gmaoa_gui.engine.search.trials import Trial, perform

    finds = (
        f
        for seed in range(999)
        for f in perform(Trial(scope, seed, 0, True), np.zeros(1, np.int64))
    )
    return next(
        f.design
        for f in finds
        if f.design.factors == 10 and rounded(f.design.word_counts, 36)[1] >= 7.33
    )
