"""In the window, a process with a known peak is screened, augmented and optimised."""

import numpy as np
import pytest

from tests.analysis.designs import noise
from tests.ui.test_experiment import begin, settled
from tests.ui.test_results import analysed, results_tab

FACTORS = "Oven\t°C\t150\t180\nSoak\tmin\t10\t30\nDose\tg\t1\t2\nSpeed\trpm\t200\t400\n"


def strength(sheet):
    """It peaks at 80, with the oven at 171 and a soak of 17."""
    oven, soak = (np.array(sheet.column(name), float) for name in ("Oven (°C)", "Soak (min)"))
    a, b = (oven - 171) / 15, (soak - 17) / 10
    return 80 - 6 * a**2 - 5 * b**2 + 2 * a * b + 0.3 * noise(len(a))


def test_the_peak_is_found(bundled, person):
    panels = begin(person, FACTORS, 20)
    panels.sheet.form.centres.setValue(4)
    settled(person)
    panel = results_tab(person)

    def measure(first):
        person.wait(lambda: panel.experiment.sheet == person.experiment.sheet)
        values = strength(person.experiment.sheet)[first:]
        panel.grid.setCurrentIndex(panel.grid.model().index(first, 0))
        person.paste(panel.grid, "\n".join(f"{value:.1f}" for value in values))
        person.wait(lambda: analysed(person, panel).analysis.layout.runs == first + len(values))
        return panel.findings.outcome

    screen = measure(0)
    assert screen.curvature_runs.factors == ("Oven", "Soak") and screen.stationary is None
    assert panel.runs_button.text() == "Add 7 runs to find the optimum…"
    person.click(panel.runs_button)
    dialog = person.dialog()
    person.wait(dialog.add.isEnabled)
    person.click(dialog.add)

    panel = results_tab(person)
    outcome = measure(screen.analysis.layout.runs)
    best = {name: float(label) for name, label in outcome.settings[0].labels.items()}
    assert (best["Oven"], best["Soak"]) == (pytest.approx(171, abs=1), pytest.approx(17, abs=0.7))
    assert outcome.stationary.kind == "maximum" and outcome.curvature_runs is None
    assert outcome.stationary.value == pytest.approx(80, abs=0.6)
    assert f"Oven (°C) = {best['Oven']:g}" in panel.findings.best.text()
    assert outcome.figures[0].title == "Contours"
    profile = panel.findings.profiler.profile
    oven = [point.value for point in profile.curves()[0]]
    assert profile.dials[0].is_smooth and max(oven) > max(oven[0], oven[-1]) + 1
