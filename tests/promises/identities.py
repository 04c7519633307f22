"""What each name in `engine.fast.identity` stands for, as digests of what the engine does.

    python -m tests.promises.identities

records the names that are new. It never changes what a recorded name stands for.
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine.canonical import canonical_forms
from gmaoa_gui.engine.fast import identity, packing
from gmaoa_gui.engine.fast.tasks import Task
from gmaoa_gui.engine.fast.worker import Level, Order, Worker
from gmaoa_gui.engine.series import Series
from tests.enumerating import all_classes

RECORD = Path(__file__).parents[1] / "fixtures" / "identities.json"

# Between them these have ties at every step of the rule that deletes a column.
FORM_SAMPLES = [
    Series.parse(*spec)
    for spec in [
        (16, "2^15", 2),
        (20, "2^8", 2),
        (28, "2^6", 2, None, "directed"),
        (18, "3^7", 2),
        (24, "3 2^4", 2),
        (16, "4^2 2^6", 2),
        (40, "2^9", 3),
        (128, "2^7", 4),
    ]
]
# The last level of each must have a parent on which the solver pauses. Every solver needs some.
SOLVER_SAMPLES = [
    Series.parse(*spec)
    for spec in [
        (28, "2^6", 2),
        (36, "2^6", 2, None, "directed"),
        (27, "3^4", 2),
        (36, "3 2^4", 2),
        (48, "2^7", 3),
        (144, "2^7", 4),
        (81, "3^5", 3),
    ]
]


def recorded():
    return json.loads(RECORD.read_text(encoding="utf-8"))


def form_key(series):
    return f"{identity.FORM}: {series}"


def solver_key(series):
    return f"{identity.FORM}, {identity.solver_of(series, series.last_factors)}: {series}"


def ancestry(series):
    """Digest each class's canonical form, together with that of the parent from which it arose."""
    pairs = []
    for stack in all_classes(series):
        k = stack.shape[2]
        forms = (canonical_forms(stack[:, :, :j], series.levels[:j]) for j in (k - 1, k))
        pairs += [a.tobytes() + b.tobytes() for a, b in zip(*forms, strict=True)]
    return _digest(pairs)


def beyond(series, parent, task):
    """Digest the classes that a saved task finds in a parent."""
    found = [children for _, children in _walk(series, parent, Task.from_json(task))]
    stack = packing.unpack_all(found, series.runs, series.levels)
    return _digest(rows.tobytes() for rows in canonical_forms(stack, series.levels))


def _walk(series, parent, task):
    """Extend one parent in the shortest steps; yield what is left, and the children, after each."""
    worker, tasks = Worker(), [task]
    worker.hurry()
    while tasks:
        order = Order(Level(series, series.last_factors, 1), np.array([parent]), tasks[0].cursor)
        outcome = worker.perform(order)
        tasks = tasks[0].after(outcome)
        yield tasks, outcome.children(order)


def _sample_cursors(series):
    """Take a parent with a few children between its pauses, and cursors in it, whole and split."""
    earlier = replace(series, levels=series.levels[:-1])
    best = 0, None, []
    for rows in all_classes(earlier)[-1][:40]:
        parent = packing.pack(Design(rows, earlier.levels))[0].tolist()
        steps = list(_walk(series, parent, Task("", 0, 1)))
        fertile = [rest[0] for rest, children in steps if rest and len(children)]
        best = max(best, (min(len(fertile), 4), parent, fertile), key=lambda each: each[0])
        if best[0] == 4:
            break
    _, parent, fertile = best
    assert fertile, f"the solver does not pause on {series}"
    tasks = [fertile[0], *fertile[len(fertile) // 2].split()]
    cursors = [[task.to_json(), beyond(series, parent, task.to_json())] for task in tasks]
    return {"parent": parent, "cursors": cursors}


def _digest(parts):
    return hashlib.sha256(b"".join(sorted(parts))).hexdigest()[:16]


def main():
    known = recorded()
    known |= {form_key(s): ancestry(s) for s in FORM_SAMPLES if form_key(s) not in known}
    known |= {
        solver_key(s): _sample_cursors(s) for s in SOLVER_SAMPLES if solver_key(s) not in known
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in known.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
