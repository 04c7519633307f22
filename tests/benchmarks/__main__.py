"""Run the benchmarks that are named, or all of them: packaging/benchmark [NAME ...]."""

import sys

from tests.benchmarks import (
    analysis,
    clusters,
    curves,
    enumeration,
    finding,
    planning,
    proving,
    reading,
    refusals,
    searches,
    surfaces,
    tailoring,
    window,
)
from tests.benchmarks.measuring import compile_kernels

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        *(enumeration.oapackage, enumeration.counts, enumeration.pruning, enumeration.hadamard),
        *(clusters.dask, clusters.scaling),
        *(searches.searches, searches.table_6, searches.proof, window.window, window.million),
        window.results,
        *(proving.long_columns, proving.complements, proving.baseline),
        *(proving.two_workers, proving.compiling),
        *(finding.efficiency, finding.aberration, finding.coverage),
        *(
            finding.finding,
            finding.pyoptex,
            refusals.refusals,
            reading.proportion,
            reading.oversized,
        ),
        *(tailoring.requests, tailoring.restrictions, surfaces.quadratic, curves.curves),
        *(window.experiment, planning.planning, analysis.analysis, analysis.verdicts),
        *(analysis.planned, analysis.screens, analysis.power, analysis.outliers),
        analysis.responses,
    )
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
compile_kernels()
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
    BENCHMARKS[name]()
