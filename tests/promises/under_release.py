"""The part of `record` that runs on a release's own code, and so uses the first one's paths."""

# ruff: noqa: I001
import gzip
import json
import pkgutil
import re
import sqlite3
import sys
import tempfile
from contextlib import chdir, closing, contextmanager
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import numpy as np

import gmaoa_gui
from gmaoa_gui.catalog import upkeep
from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.fast import crew
from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.fast.enumerator import FastEnumerator
from gmaoa_gui.engine.ilp.enumerator import IlpEnumerator
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import Series
from gmaoa_gui.files.factors import Factor
from gmaoa_gui.files.setup import write_setup
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration_request import EnumerationRequest
from gmaoa_gui.jobs.monitor import Improvement, Monitor
from gmaoa_gui.jobs.proof_request import ProofRequest
from gmaoa_gui.jobs.search_request import SearchRequest
from tests.promises import names, usage

RELEASE = sys.argv[1]
FIXTURES = usage.FOLDER / RELEASE

TWO = [
    Factor("Heat", "°C", ("150", "180")),
    Factor("Dose", "g", ("0.20", "0.50")),
    Factor("Soak", "min", ("5", "15")),
    Factor("Glue", "", ("Epoxy, slow", "PU")),
    Factor("Grit", "", ("=80", "Fine")),
    Factor("Côté", "", ("haut", "bas")),
]
MIXED = [TWO[0], *(Factor(name, "", ("low", "mid", "high")) for name in ("Speed", "Feed", "Cut"))]
SETUPS = {"two-factors.csv": TWO, "three-factors.csv": TWO[:3], "mixed-factors.csv": MIXED}


def main(source):
    if not Path(gmaoa_gui.__file__).is_relative_to(source):
        sys.exit(f"{gmaoa_gui.__file__} is not the release's.")
    FIXTURES.mkdir(exist_ok=True)
    write_files()
    write_catalog()
    save("modules", {module.__name__: names.defined_in(module) for module in modules()}, depth=2)
    save("options", names.options_of_commands(), depth=2)
    save("commands", each(outcome, usage.QUICK_COMMANDS[RELEASE] + usage.JOB_COMMANDS))
    save("sheets", each(lambda line: usage.write_sheet(line, RELEASE), usage.SHEETS[RELEASE]))
    calls = usage.BAD_CALLS[RELEASE]
    save("errors", each(lambda call: type(usage.error_of(call)).__name__, calls))
    manual = (source / "docs" / "commands.md").read_text(encoding="utf-8")
    (examples,) = re.findall(r"```python\n(.*?)\n```", manual, re.DOTALL)
    (FIXTURES / "examples.doctest").write_text(examples, encoding="utf-8")


def modules():
    for module in pkgutil.walk_packages(gmaoa_gui.__path__, "gmaoa_gui."):
        if "._" not in module.name:
            yield import_module(module.name)


def run(line):
    return usage.run_command(line, RELEASE)


def outcome(line):
    status, printed = run(line)
    return {"status": status, "json": usage.shape_of([printed])}


def write_files():
    first = [1, 1, -1, 1, 1, 1, -1, -1, -1, 1, -1]
    two = np.array([*(np.roll(first, shift) for shift in range(11)), [-1] * 11])[:, :6]
    mixed = [(a + 1, b + 1, c + 1, (a + b + c) % 3 + 1) for a, b, c in np.ndindex(2, 3, 3)]
    for name, rows, header in (("two", two, "A,B,C,D,E,F"), ("mixed", mixed, "A,B,C,D")):
        np.savetxt(FIXTURES / f"{name}.csv", rows, "%d", ",", header=header, comments="")
    for name, factors in SETUPS.items():
        write_setup(factors, FIXTURES / name)


def write_catalog():
    facts = {"ids": {}}
    save("catalog", facts)
    for name in ("two", "mixed"):
        (design,) = run(f"import {FIXTURES / name}.csv")[1]["designs"]
        facts["ids"][name] = design["id"]
    run("construct hadamard --runs 12 --levels 2^11")
    run('enumerate --runs 12 --levels "3^1 2"')
    facts["remarks"] = {"two": [True, "For the pilot, at 180 °C"], "mixed": [False, "Ask\nfirst"]}
    facts["settings"] = {"factors 2^6": [[f.name, f.unit, f.labels] for f in TWO]}
    facts["setups"] = {n: [[f.name, f.unit, f.labels] for f in fs] for n, fs in SETUPS.items()}
    if RELEASE != usage.FIRST:
        from tests.promises import under_8968c65

        facts["ids"] |= under_8968c65.find_designs(run, FIXTURES)
        save("catalog", facts)
        save("experiments", under_8968c65.write_experiments(facts["ids"], FIXTURES), depth=2)
        under_8968c65.fill_sheets(run, FIXTURES)
    with Catalog.open() as catalog:
        for name, remark in facts["remarks"].items():
            upkeep.save_remark(catalog, facts["ids"][name], upkeep.Remark(*remark))
        for name, value in facts["settings"].items():
            catalog.save_setting(name, value)
        facts["stopped"] = stop_jobs(catalog)
        keys = [key for (key,) in catalog.connection.rows("SELECT id FROM designs")]
        facts["designs"] = {
            entry.id: [entry.status, entry.word_counts] for entry in map(catalog.get, keys)
        }
    facts["jobs"] = run("jobs")[1]["jobs"]
    with closing(sqlite3.connect("catalog.sqlite")) as raw:
        raw.execute("VACUUM")
    packed = gzip.compress(Path("catalog.sqlite").read_bytes(), mtime=0)
    (FIXTURES / "catalog.sqlite.gz").write_bytes(packed)
    save("catalog", facts, depth=2)


def stop_jobs(catalog):
    """Stop jobs at the places where an upgrade can do most harm, and return their numbers."""

    def enumeration(*series, **options):
        return EnumerationRequest(Series.parse(*series), keep=5, workers=3, **options)

    def proof(runs, factors):
        return ProofRequest(runs, (2,) * factors, iterations=0, workers=3)

    def in_split_parent(factors):
        def is_there(engine):
            cursors = [task[3] for task in engine.checkpoint().state["tasks"] if task[3]]
            is_split = any(cursor["floor"] for cursor in cursors)
            return engine.factors == factors and engine.classes > 5 and is_split

        return is_there

    def between_parents(engine):
        tasks = engine.checkpoint().state["tasks"]
        return engine.factors == 8 and engine.classes and tasks and not any(t[3] for t in tasks)

    def among_last_parents(engine):
        return engine.factors == 7 and engine.classes and not engine.level_complete

    def in_stage(method, *, in_parent):
        def is_there(descent):
            tasks = [task for *_, task in descent.checkpoint().state["branches"]]
            is_deep = len(descent.classes) > 3 and any(t[3] or not in_parent for t in tasks)
            return descent.series.method == method and is_deep

        return is_there

    places = {
        "enumeration in a parent": (enumeration(48, "2^8", 3), FastEnumerator, in_split_parent(7)),
        "enumeration in a last parent": (
            enumeration(144, "2^7", 4),
            FastEnumerator,
            # Later releases are through such a parent before they can be stopped.
            in_split_parent(7) if RELEASE == usage.FIRST else among_last_parents,
        ),
        "enumeration between parents": (enumeration(20, "2^9", 2), FastEnumerator, between_parents),
        "ILP enumeration": (
            enumeration(16, "2^6", 2, engine="ilp", pruning=True),
            IlpEnumerator,
            lambda engine: engine.factors == 5 and engine.classes and not engine.level_complete,
        ),
        "proof in its directed stage": (
            proof(28, 7),
            Descent,
            in_stage("directed", in_parent=True),
        ),
        "proof in its full stage": (proof(20, 11), Descent, in_stage("full", in_parent=False)),
        "proof in its second strength": (
            ProofRequest(24, (3, *[2] * 5), iterations=0, workers=3),
            Descent,
            lambda descent: (
                descent.series.strength == 2 and descent.classes and not descent.is_complete
            ),
        ),
    }
    numbers = {name: stop_job(catalog, *place) for name, place in places.items()}
    scope = Scope(20, (2,) * 8, 2, 7, Strategy.FORWARD_BACKWARD)
    monitor = Monitor(lambda u: isinstance(u, Improvement) and u.iterations and monitor.stop())
    lease = runner.submit(catalog, SearchRequest(scope, 1, iterations=64, workers=1))
    return numbers | {"search": runner.run(catalog, lease, monitor).number}


def stop_job(catalog, request, engine, is_there):
    """Where a job stops depends on timing, so try it on scratch copies until one stops there."""
    for _ in range(50):
        with (
            closing(sqlite3.connect(":memory:")) as before,
            closing(sqlite3.connect(catalog.path)) as raw,
        ):
            raw.backup(before)
            with stopping(engine, is_there) as monitor:
                job = runner.run(catalog, runner.submit(catalog, request), monitor)
            if job.state is State.STOPPED:
                return job.number
            before.backup(raw)
    sys.exit(f"{request.title} never stopped at the place that was wanted.")


@contextmanager
def stopping(engine, is_there):
    monitor, advance = Monitor(), engine.advance

    def advance_and_look(self, *arguments):
        found = advance(self, *arguments)
        if is_there(self):
            monitor.stop()
        return found

    with (
        patch.object(engine, "advance", advance_and_look),
        patch.multiple(crew, _SLICE_SECONDS=0.0002, _SHARING_SECONDS=0.0001),
    ):
        yield monitor


def each(use, lines):
    results = {}
    for line in lines:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            usage.furnish(Path(folder), RELEASE)
            results[line] = use(line)
    return results


def save(name, value, depth=1):
    (FIXTURES / f"{name}.json").write_text(lines_of(value, depth) + "\n", encoding="utf-8")


def lines_of(value, depth):
    """Write JSON with a line for each key, down to this depth."""
    if not (depth and value and isinstance(value, dict)):
        return json.dumps(value, ensure_ascii=False)
    lines = (f"{json.dumps(key)}: {lines_of(item, depth - 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    main(Path(sys.argv[2]))
