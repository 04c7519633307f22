import os
import subprocess
import sys
from pathlib import Path

from gmaoa_gui.engine import processes
from gmaoa_gui.engine.processes import Processes


def test_no_read_is_pending_on_a_helpers_standard_input():
    """On Windows, importing numpy would wait behind it for ever."""
    with Processes() as helper:
        assert os.path.samestat(helper.submit(os.fstat, 0).result(60), Path(os.devnull).stat())
        assert helper.submit(os.read, 0, 1).result(60) == b""
        assert helper.submit(eval, "int(__import__('numpy').arange(4).sum())").result(60) == 6


def test_what_a_helper_prints_is_no_part_of_its_answer():
    with Processes() as helper:
        assert helper.submit(os.write, 1, b"a solver's chatter").result(60) == 18


def test_a_helper_ends_when_its_parent_has_gone():
    code = f"from {processes.__name__} import serve; serve()"
    assert subprocess.run([sys.executable, "-c", code], input=b"", timeout=60).returncode == 0
