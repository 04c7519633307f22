"""Have a release write its folder in tests/fixtures/release/.

    python -m tests.promises.record RELEASE

A failing promise is mended in the program, never by recording it again. Run this only to add uses.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def main(name):
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(scratch, "release").resolve()
        release.mkdir()
        # Its own tests would hide these.
        archive = subprocess.check_output(["git", "archive", name, "gmaoa_gui", "docs"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
        settings = {
            "PYTHONPATH": os.pathsep.join(map(str, (release, ROOT))),
            "PYTHONDONTWRITEBYTECODE": "1",
            "GMAOA_CATALOG": "catalog.sqlite",
            "GMAOA_BUNDLE": "",
            "QT_QPA_PLATFORM": "offscreen",
        }
        command = [sys.executable, "-m", "tests.promises.under_release", name, str(release)]
        subprocess.run(command, cwd=scratch, env=os.environ | settings, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
