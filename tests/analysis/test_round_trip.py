"""From a plan to a sheet, filled in from a known model, and back to that model."""

import csv
import random
import shlex

import numpy as np
import openpyxl
import pytest

import gmaoa_gui
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Response
from gmaoa_gui.files.experiment_file import read_experiment, write_experiment
from gmaoa_gui.files.setup import write_setup

NAMES = ["Blank", "Rep", "Run", "y", "Time", "Day", "Dummy1", "AB", "Öl", "=A1", "Std", "2"]
NUMBERS = [("180", "150"), ("0.20", "0.5"), ("0", "1"), ("1", "2"), ("-1", "+1"), ("1,5", "3")]
WORDS = [("a", "A"), ("high", "low"), ("low", "high"), ("NA", "0"), ("=x", "@y"), ("1-2", "3-4")]
THREES = [("10", "20", "100"), ("high", "low", "NA"), ("b", "B", "0")]
FORMS = ["xlsx", "csv", "gmaoa"]


def fill(folder, form, response, result, rng):
    """Enter `result` of each run's settings, as a user would, and return what to analyse."""
    if form == "gmaoa":
        experiment = read_experiment(folder / "trial.gmaoa")
        header, rows = experiment.table()
        values = tuple(f"{result(dict(zip(header, row, strict=True))):.4f}" for row in rows)
        write_experiment(
            experiment.with_responses([Response(response, values)]), folder / "a.gmaoa"
        )
        return f"{folder}/a.gmaoa"
    with (folder / "trial.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    names = [name.removeprefix("'") for name in header]
    values = [result({n: c.removeprefix("'") for n, c in zip(names, r, strict=True)}) for r in rows]
    if form == "xlsx":
        book = openpyxl.load_workbook(folder / "trial.xlsx")
        for i, value in enumerate(values, 2):
            book.active.cell(i, len(header), value)
        book.save(folder / "a.xlsx")
        return f"{folder}/a.xlsx"
    rows = [[*row[:-1], f"{value:.4f}"] for row, value in zip(rows, values, strict=True)]
    with (folder / "a.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rng.sample(rows, len(rows))])
    return f"{folder}/a.csv --experiment {folder}/trial.gmaoa"


def outputs(folder):
    return " ".join(f"-o {folder}/trial.{form}" for form in FORMS)


# A seed's bits switch on blocks, whole plots, a rule and centre points: each pair in every way.
@pytest.mark.parametrize("seed", [0, 3, 5, 6, 7, 9, 10, 12])
def test_a_planned_experiment_gives_back_its_model(bundled, gmaoa, tmp_path, seed):
    rng = random.Random(seed)
    has_blocks, has_plots, has_rule, has_centres = (bool(seed >> bit & 1) for bit in range(4))
    response, *names = rng.sample(NAMES, 6)
    labels = [rng.choice(own) for own in (NUMBERS, WORDS, NUMBERS + WORDS, WORDS, WORDS + THREES)]
    factors = [Factor(n, rng.choice(["", "°C"]), own) for n, own in zip(names, labels, strict=True)]
    write_setup(factors, tmp_path / "setup.csv")
    a, b, c, d, e = factors
    words = ["--response", response, "--interactions", f"{a.name}:{b.name}", "--seed", str(seed)]
    words += ["--max-runs", "40", "--layout", rng.choice(["plain", "minitab", "jmp", "r"])]
    if has_blocks:
        words += ["--blocks", str(rng.choice([2, 3]))]
    if has_plots:
        words += ["--hard-to-change", d.name]
    if has_rule:
        words += ["--forbid", f"{d.name} = {d.labels[0]} & {e.name} = {e.labels[1]}"]
    if has_centres:
        words += ["--center-points", "2"]
    gmaoa(f"plan --factors {tmp_path}/setup.csv {shlex.join(words)} {outputs(tmp_path)}")

    def signs(factor):
        """Numbers go from low to high, and words as they were planned."""
        is_numeric = factor.labels in NUMBERS
        amounts = {label: float(label.replace(",", ".")) for label in factor.labels if is_numeric}
        return dict(
            zip(sorted(factor.labels, key=lambda x: amounts.get(x, 0)), (-1, 1), strict=True)
        )

    def result(run):
        x, y, z = (signs(factor).get(run[factor.heading], 0) for factor in (a, b, c))
        block, plot = run.get("Block") or run.get("Blocks") or 0, run.get("WholePlot")
        shift = 7 * int(block) + (random.Random(plot).gauss(0, 0.05) if plot else 0)
        return 50 + 3 * x - 2 * y + 1.5 * z + 4 * x * y + shift + rng.gauss(0, 0.02)

    for form in FORMS:
        [found] = gmaoa(f"analyse {fill(tmp_path, form, response, result, rng)}")["responses"]
        effects = {tuple(own["term"]): own for own in found["effects"]}
        expected = {(a.name,): 6, (b.name,): -4, (c.name,): 3, (a.name, b.name): 8}
        large = {t: own["estimate"] for t, own in effects.items() if own["active"]}
        large = {term: size for term, size in large.items() if abs(size) > 0.3}
        assert found["name"] == response and large == pytest.approx(expected, abs=0.15)
        assert effects[d.name,]["whole_plot"] == has_plots
        assert (found["curvature"] is not None) == has_centres
        [best] = (own["levels"] for own in found["settings"] if own["goal"] == "largest")
        assert [signs(factor)[best[factor.name]] for factor in (a, b, c)] == [1, 1, 1]


@pytest.mark.parametrize("form", FORMS)
def test_a_named_interaction_is_reported_and_leads_to_the_optimum(bundled, gmaoa, tmp_path, form):
    def result(run):
        f, g, b, d = (int(run[name]) for name in "FGBD")
        return 50 + 2 * f + 2 * g + 4 * b + 4 * d - 5 * f * g

    gmaoa(f"plan --levels 2^8 --runs 16 --interactions F:G --response y {outputs(tmp_path)}")
    [found] = gmaoa(f"analyse {fill(tmp_path, form, 'y', result, random.Random(0))}")["responses"]
    active = {"".join(own["term"]) for own in found["effects"] if own["active"]}
    assert active == {"B", "D", "F", "G", "FG"}
    [best] = (own for own in found["settings"] if own["goal"] == "largest")
    assert result(best["levels"]) == 63 and best["value"] == pytest.approx(63)


def test_a_notebook_goes_from_the_plan_to_the_analysis(bundled):
    pytest.importorskip("pandas")
    factors = {"Rep": [1, 2], "Blank": ["NA", "0"], "Run": [30, 10]}
    planned = gmaoa_gui.plan(factors, blocks=2, seed=1)
    frame = planned.experiment.run_table().to_frame()
    frame["Peel"] = frame["Run"] + np.random.default_rng(0).normal(0, 0.1, len(frame))
    [peel] = gmaoa_gui.analyse(frame, experiment=planned).responses
    assert {e.term: round(e.estimate) for e in peel.effects if e.active} == {("Run",): 20}
