"""Filled-in sheets: through the command, into the report, and back into their experiment."""

import csv
import os
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from gmaoa_gui.answers.analysing import analyse_experiment, analyse_file
from gmaoa_gui.answers.recording import paste_results, read_results
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.model import Experiment, Response, Sheet
from gmaoa_gui.experiment.run_sheet import LAYOUTS, SheetOptions, build_sheet
from gmaoa_gui.files.reading.reader import open_file
from gmaoa_gui.files.report.page import report
from tests.analysis.designs import active, full, noise, signal, write_sheet
from tests.published import plackett_burman_12

FACTORS = (
    Factor("Heat", "°C", ("150", "180")),
    Factor("Soak", "min", ("5", "15")),
    Factor("Grit", "", ("80", "240")),
)
ROWS = full(2, 2, 2, 2)


def planned(factors=FACTORS, **options):
    design = Design(full(2, 2, 2))
    sheet = build_sheet(design, SheetOptions(factors, seed=1, replicates=2, **options))
    return Experiment("Trial", factors, design=design, sheet=Sheet(sheet.header, sheet.rows))


def filled(experiment, path, name="Peel"):
    """Write the sheet sorted by its results, and return those in the order of work."""
    sheet, first = experiment.sheet, experiment.factors[0]
    heat = [
        dict(zip(first.labels, (-5, 5), strict=True)).get(c, 0) for c in sheet.column(first.heading)
    ]
    results = [f"{value:.2f}" for value in 30 + np.array(heat) + noise(len(heat), 4)]
    rows = sorted(
        ((*row, y) for row, y in zip(sheet.rows, results, strict=True)), key=lambda r: r[-1]
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([(*sheet.header, name), *rows])
    return tuple(results)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_sorted_sheet_gives_the_same_analysis_as_its_experiment(tmp_path, layout):
    experiment, path = planned(layout=layout, blocks=2, center_points=2), tmp_path / "sheet.csv"
    results = filled(experiment, path)
    [peel] = read_results(experiment, open_file(path)).responses
    assert sorted(peel.values) == sorted(results)
    # JMP's layout does not number the runs, so repeats cannot be told apart.
    assert peel.values == results or layout == "jmp"
    [inside] = analyse_experiment(experiment.with_responses([peel])).responses
    [outside] = analyse_file(path).responses
    assert (active(inside.analysis), active(outside.analysis)) == ({"Heat"}, {"Heat (°C)"})
    assert inside.effects[0].interval == pytest.approx(outside.effects[0].interval)
    assert inside.analysis.curvature.p == pytest.approx(outside.analysis.curvature.p)


def test_a_changed_setting_or_another_sheet_is_refused(tmp_path):
    experiment, path = planned(), tmp_path / "sheet.csv"
    filled(experiment, path)
    path.write_text(path.read_text("utf-8").replace(",150,", ",180,", 1), "utf-8")
    with pytest.raises(FileError, match=r"Line 2, column 3 \(Heat \(°C\)\) holds '180'"):
        read_results(experiment, open_file(path))
    with pytest.raises(FileError, match="it has no column Heat"):
        read_results(experiment, open_file(write_sheet(path, ROWS, y=noise(16))))


def test_pasting_counts_what_it_replaces_and_refuses_what_does_not_fit():
    experiment = planned().with_responses([Response("Peel", ("1", "2", "3"))])
    pasted = paste_results(experiment, "Peel\r\n2.0\r\n\r\n7\r\n", 1, 0)
    assert (pasted.responses[0].values[:5], pasted.replaced) == (("1", "2.0", "3", "7", ""), 0)
    assert paste_results(experiment, "9\n9", 0, 0).replaced == 2
    with pytest.raises(RequestError, match="room for 1 by 1"):
        paste_results(experiment, "1\n2", 15, 0)


def test_the_command_takes_every_numeric_response_and_names_what_it_leaves_out(gmaoa, tmp_path):
    peel = [f"{value:.2f}" for value in signal(ROWS, A=9) + noise(16)]
    peel[2], peel[5] = "burnt", ""
    cost = np.round(signal(ROWS, B=7) + noise(16, 1), 3)
    path = write_sheet(tmp_path / "sheet.csv", ROWS, Peel=peel, Cost=cost, Shear=[""] * 16)
    result = gmaoa(f"analyse {path} --goal Cost=smallest")
    assert [(r["name"], r["runs"]) for r in result["responses"]] == [("Peel", 14), ("Cost", 16)]
    assert [s["levels"] for s in result["responses"][1]["settings"]] == [{"B": "-1"}]
    notes = " ".join(result["notes"])
    assert "'burnt' in line 4" in notes and "missing (line 7)" in notes and "Shear" in notes
    assert "Set aside (response" not in notes
    chosen = gmaoa(f"analyse {path} --response Cost --response Peel")["responses"]
    assert [response["name"] for response in chosen] == ["Peel", "Cost"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--response Shear", "Shear has no results"),
        ("--response Tear", "no column 'Tear'"),
        ("--hard-to-change Oven", "no factor 'Oven'"),
        ("--goal best", "largest, smallest or a target"),
        ("--goal z=largest", "no response 'z'"),
        ("--report {}", "ends in .html or .pdf"),
    ],
)
def test_a_bad_request_names_its_cause(gmaoa, tmp_path, options, words):
    path = write_sheet(tmp_path / "sheet.csv", ROWS, y=noise(16), Shear=[""] * 16)
    assert words in gmaoa(f"analyse {path} {options.format(path)}", status=2)


@pytest.mark.parametrize("scores", ["1212213245455455", "2322132276876786"])
def test_scores_of_few_values_are_results(tmp_path, scores):
    [taste] = analyse_file(write_sheet(tmp_path / "sheet.csv", ROWS, Taste=scores)).responses
    assert (taste.name, active(taste.analysis)) == ("Taste", {"A"})


def test_a_sheet_without_results_is_refused(gmaoa, tmp_path):
    path = write_sheet(tmp_path / "sheet.csv", ROWS)
    assert "No column holds results" in gmaoa(f"analyse {path}", status=2)


def test_users_text_stays_text_in_the_report(gmaoa, tmp_path):
    name, label = "<script>alert(1)</script>", '"><img src=x>&amp;'
    experiment = planned((Factor(name, "", (label, "b")), *FACTORS[1:]))
    filled(experiment, tmp_path / "sheet.csv", "</svg><b>y")
    gmaoa(f"analyse {tmp_path}/sheet.csv --report {tmp_path}/report.html")
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.handle_data = texts.append
    parser.feed((tmp_path / "report.html").read_text("utf-8"))
    assert not {"script", "img", "b", "link"} & set(tags) and tags.count("svg") == 6
    assert {name, label, "</svg><b>y", "The design", "Findings", "The data"} <= set(texts)
    assert any("orthogonal array of strength 3" in text for text in texts)


def test_the_report_opens_with_the_conclusion_and_ends_with_the_method(tmp_path):
    study = analyse_file(write_sheet(tmp_path / "sheet.csv", ROWS, y=signal(ROWS, A=9) + noise(16)))
    page = report(replace(study, evidence=("Design 1234 has the status gma.",)))
    marks = (*study.responses[0].conclusion, "Verdict", "<svg", "Findings", "status gma", "Method")
    places = [page.index(mark) for mark in marks]
    assert places == sorted(places) and "A affects y" in marks[0]


def test_the_command_writes_pdf_without_a_display_and_html_without_qt(tmp_path):
    path = write_sheet(tmp_path / "sheet.csv", ROWS, y=signal(ROWS, A=9) + noise(16))
    script = f"""
import sys
from gmaoa_gui.cli.main import cli
cli(["analyse", {str(path)!r}], standalone_mode=False)
assert "matplotlib" not in sys.modules
cli(["analyse", {str(path)!r}, "--report", {f"{path}.html"!r}], standalone_mode=False)
assert not {{"PySide6", "numba", "mip", "pynauty"}} & set(sys.modules)
cli(["analyse", {str(path)!r}, "--report", {f"{path}.pdf"!r}], standalone_mode=False)
"""
    bare = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "QT_QPA_PLATFORM"}
    subprocess.run([sys.executable, "-c", script], env=bare, check=True, capture_output=True)
    assert (tmp_path / "sheet.csv.pdf").read_bytes().count(b"/Type /Page\n") >= 3


def test_an_experiments_estimate_is_high_minus_low_however_its_levels_were_typed():
    experiment = planned((Factor("Heat", "°C", ("180", "150")), *FACTORS[1:]))
    heat = np.array(experiment.sheet.column("Heat (°C)"), float)
    values = tuple(f"{value:.2f}" for value in heat + noise(len(heat)))
    study = analyse_experiment(experiment.with_responses([Response("Peel", values)]))
    assert study.responses[0].effects[0].estimate == pytest.approx(30, abs=2)


def test_factors_are_ranked_and_set_where_together_they_use_up_the_runs_within_whole_plots():
    design = plackett_burman_12().project(range(7))
    factors = default_factors(design.levels)
    options = SheetOptions(factors, seed=1, hard_to_change=["A"], whole_plots=6)
    sheet = build_sheet(design, options)
    assert sheet.plots.lacks_run_error
    experiment = Experiment("Trial", factors, design=design, sheet=Sheet(sheet.header, sheet.rows))
    values = tuple(f"{value:.2f}" for value in noise(12))
    study = analyse_experiment(experiment.with_responses([Response("Peel", values)]))
    [outcome] = study.responses
    assert all(e.estimate is not None for e in outcome.effects if len(e.term) == 1)
    assert outcome.analysis.is_saturated and "The largest, in order" in outcome.conclusion[0]
    assert set("BCDEFG") <= set(outcome.settings[0].labels)


def test_a_result_without_noise_is_not_taken_for_the_last_factor(tmp_path):
    sheet = planned().sheet
    rows = [(*row, int(row[3]) + int(row[4])) for row in sheet.rows]
    with (tmp_path / "sheet.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([(*sheet.header, "y"), *rows])
    assert [response.name for response in analyse_file(tmp_path / "sheet.csv").responses] == ["y"]
