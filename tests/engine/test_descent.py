from contextlib import closing

import numpy as np
import pytest

from gmaoa_gui.arrays.word_lengths import word_counts_of_many
from gmaoa_gui.engine.canonical import canonical_forms
from gmaoa_gui.engine.fast import crew
from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.series import Series
from tests.enumerating import all_classes


@pytest.mark.parametrize("threads", [1, 7])
@pytest.mark.parametrize("spec", [(24, "2^7"), (20, "2^9"), (24, "3 2^5")], ids=str)
def test_every_tie_is_met_once_however_the_tree_is_cut_up(monkeypatch, spec, threads):
    monkeypatch.setattr(crew, "_SLICE_SECONDS", 0.0005)
    monkeypatch.setattr(crew, "_SHARING_SECONDS", 0.0001)
    series = Series.parse(*spec, 2)
    every = all_classes(series)[-1]
    a3 = np.array([counts[2] for counts in word_counts_of_many(every, series.levels)])
    checkpoint, found, is_complete = None, [], False
    while not is_complete:
        with closing(crew.Threads(threads)) as workers:
            descent = Descent(series, workers, checkpoint)
            descent.tighten(int(a3.min()))
            before = descent.checkpoint()
            while not descent.is_complete and descent.classes == dict(before.state["classes"]):
                found.append(descent.advance())
            checkpoint, is_complete = descent.checkpoint(), descent.is_complete
    ours, theirs = (
        sorted(rows.tobytes() for rows in canonical_forms(stack, series.levels))
        for stack in (np.concatenate(found), every[a3 == a3.min()])
    )
    assert ours == theirs
