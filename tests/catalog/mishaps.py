"""Has a mishap at each moment of a command, and checks that nothing saved earlier is lost.

Run as `python -m tests.catalog.mishaps COMMAND`, in an empty folder. It is a program of its own
because it forks, which keeps hundreds of attempts quick. A moment is a statement that SQLite
starts, or a call that opens, links, renames or removes a file.
"""

import io
import itertools
import os
import resource
import shutil
import signal
import sqlite3
import sys
import traceback
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np

from gmaoa_gui.catalog.entries import Source
from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.verification import verify
from gmaoa_gui.cli.main import cli
from gmaoa_gui.jobs import runner
from tests.published import plackett_burman_12

RESULTS = b"A,B,Yield\n-1,1,three weeks of work\n"
COMMANDS = {
    "import": "import design.csv",
    "export": "export {id} -o sheet.xlsx --seed 1",
    "job": "enumerate --runs 16 --levels 2^5 --workers 1",
    "backup": "backup sheet.xlsx",
}
_FILE_EVENTS = {"open", "os.link", "os.rename", "os.remove"}
_MOST_MOMENTS = 16


def gmaoa(line):
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            cli.main(line.split())
    except SystemExit as ending:
        return ending.code


def at_moments(act):
    """Call `act(number)` at each moment from now on."""
    numbers, connect, is_acting = itertools.count(), sqlite3.connect, False

    def moment(sql=""):
        nonlocal is_acting
        if not is_acting and not sql.startswith(("SELECT", "select")):
            is_acting = True
            act(next(numbers))
            is_acting = False

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(moment)
        return connection

    sqlite3.connect = traced
    sys.addaudithook(lambda event, _: event in _FILE_EVENTS and moment())


def count():
    log = os.open("moments", os.O_WRONLY | os.O_CREAT)
    at_moments(lambda number: os.write(log, b"."))


def kill(when):
    at_moments(lambda number: number == when and os.kill(os.getpid(), signal.SIGKILL))


def fill_disk(room, is_fatal):
    """No file can grow past `room`. If that is fatal, the process dies in the middle of a write."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL if is_fatal else signal.SIG_IGN)


def back_up(moments):
    at_moments(lambda number: number in moments and gmaoa(f"backup copy-{number}.sqlite"))


def attempt(line, mishap):
    """Run a command in a copy of the saved files, which is left in the folder `now`."""
    shutil.rmtree("now", ignore_errors=True)
    shutil.copytree("saved", "now")
    if not (child := os.fork()):
        status = 1
        try:
            os.chdir("now")
            mishap()
            status = gmaoa(line)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(status)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def check(saved):
    assert any(path.read_bytes() == RESULTS for path in Path("now").glob("sheet.xlsx*"))
    assert Path("now/sheet.xlsx").stat().st_size
    for path in Path("now").glob("*.sqlite"):
        with Catalog.open(path) as catalog:
            assert not verify(catalog)[1]
            assert (catalog.get(saved.id).rows == saved.rows).all()
            for job in catalog.jobs.all():
                job = runner.run(catalog, runner.resubmit(catalog, job.number))
                assert job.state is State.DONE
                assert [step.classes for step in job.steps] == [3, 5, 11]


def main(name):
    os.environ.update(GMAOA_CATALOG="catalog.sqlite", GMAOA_BUNDLE="")
    Path("saved").mkdir()
    with chdir("saved"), Catalog.open() as catalog:
        saved = catalog.add(plackett_burman_12(), Source())
        np.savetxt("design.csv", saved.rows[:, :6], "%d", ",")
        Path("sheet.xlsx").write_bytes(RESULTS)
    line = COMMANDS[name].format(id=saved.id)
    # The children then find every module and kernel loaded.
    with chdir(shutil.copytree("saved", "rehearsal")):
        assert gmaoa(line) == 0
    assert attempt(line, count) == 0
    total = Path("now/moments").stat().st_size
    moments = {*range(0, total, -(-total // _MOST_MOMENTS)), *range(max(0, total - 8), total)}
    rooms = [0, *(round(1000 * 1.7**power) for power in range(13))]
    mishaps = [
        *((partial(kill, when), {-signal.SIGKILL, 0}) for when in moments),
        *((partial(fill_disk, room, False), {0, 2}) for room in rooms),
        *((partial(fill_disk, room, True), {0, -signal.SIGXFSZ}) for room in rooms),
    ]
    # On a network drive a backup waits for the writer, which here would be waiting for it.
    if "GMAOA_NETWORK_DRIVE" not in os.environ:
        mishaps.append((partial(back_up, moments), {0}))
    statuses = set()
    for mishap, allowed in mishaps:
        status = attempt(line, mishap)
        assert status in allowed, (mishap, status)
        check(saved)
        statuses.add(status)
    assert statuses == {0, 2, -signal.SIGKILL, -signal.SIGXFSZ}
    assert mishap.func is not back_up or len(list(Path("now").glob("copy-*"))) >= len(moments) - 2
    print(f"{name}: {total} moments, {len(mishaps)} mishaps")


if __name__ == "__main__":
    main(sys.argv[1])
