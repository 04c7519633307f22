"""Have the release write tests/fixtures/release/.

    python -m tests.promises.record [COMMIT or FOLDER]

A failing promise is mended in the program, never by recording it again. Run this only to add uses.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASE = "1829ac8"
ROOT = Path(__file__).parents[2]


def main(source=RELEASE):
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(source).resolve()
        if not release.is_dir():
            release = Path(scratch, "release")
            release.mkdir()
            archive = subprocess.check_output(["git", "archive", source], cwd=ROOT)
            subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
        settings = {
            "PYTHONPATH": os.pathsep.join(map(str, (release, ROOT))),
            "PYTHONDONTWRITEBYTECODE": "1",
            "GMAOA_CATALOG": "catalog.sqlite",
            "GMAOA_BUNDLE": "",
            "QT_QPA_PLATFORM": "offscreen",
        }
        command = [sys.executable, "-m", "tests.promises.under_release", str(release)]
        subprocess.run(command, cwd=scratch, env=os.environ | settings, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
