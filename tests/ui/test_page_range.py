from dataclasses import replace

import pytest
from PySide6.QtGui import QPageRanges, QPdfWriter

from gmaoa_gui.arrays.design import full_factorial
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.run_sheet import SheetOptions, build_sheet
from gmaoa_gui.ui.sheet import printing


def test_only_the_chosen_pages_are_printed(qapp, tmp_path, monkeypatch):
    design, texts = full_factorial([2] * 7), []
    sheet = build_sheet(design, SheetOptions())
    experiment = Experiment("Trial", default_factors(design.levels), responses=())
    experiment = replace(experiment, design=design, sheet=sheet)

    class Painter(printing.QPainter):
        def drawText(self, box, flags, text):
            texts.append(text)

    def pages(chosen):
        writer = QPdfWriter(str(tmp_path / "sheet.pdf"))
        writer.setPageRanges(QPageRanges.fromString(chosen))
        printing.print_sheet(experiment, writer)
        return [text.split("Page ")[1][0] for text in texts if "Page " in text]

    monkeypatch.setattr(printing, "QPainter", Painter)
    assert pages("2-3") == ["2", "3"]
    assert b"/Count 2\n" in (tmp_path / "sheet.pdf").read_bytes()
    with pytest.raises(FileError, match="none of the pages"):
        pages("40")
