import socket
import subprocess
import sys

import pytest

from gmaoa_gui.catalog.job_log import Step
from gmaoa_gui.engine.series import Series
from gmaoa_gui.jobs import cluster as connection
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.monitor import Monitor
from tests.clusters import cluster
from tests.published import TABLE_2

pytest.importorskip("distributed")


def test_a_cluster_survives_losing_a_worker_and_refuses_another_version(
    catalog, gmaoa, monkeypatch
):
    with cluster() as (address, workers):
        request = EnumerationRequest(Series.parse(28, "2", 2, method="directed"), scheduler=address)
        monitor = Monitor(lambda u: isinstance(u, Step) and u.factors == 8 and workers[0].kill())
        job = runner.run(catalog, runner.submit(catalog, request), monitor)
        assert workers[0].wait(10) and [step.classes for step in job.steps] == TABLE_2

        assert (
            gmaoa(f"prove --runs 20 --levels 2^12 --scheduler {address}")["design"]["status"]
            == "gma"
        )
        search = "search backward --runs 24 --levels 2 --factors 14-16 --iterations 8"
        assert gmaoa(f"{search} --scheduler {address}")["designs"] == gmaoa(search)["designs"]

        monkeypatch.setattr(connection, "engine_version", lambda: "0.0")
        assert "same version" in gmaoa(f"enumerate --runs 12 --levels 2 --scheduler {address}", 2)


def test_a_lost_scheduler_is_reported_once_with_a_way_on(catalog, gmaoa):
    with cluster(0) as (address, processes):
        words = f"enumerate --runs 12 --levels 2 --scheduler {address}".split()
        command = [sys.executable, "-m", "gmaoa_gui", *words]
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
        ) as job:
            next(line for line in job.stderr if "Working on the cluster" in line)
            processes[-1].kill()
            said = job.stderr.read()
    assert job.returncode == 2 and '--scheduler ""' in said
    assert "Traceback" not in said and "distributed" not in said
    assert gmaoa("resume 1 --scheduler=")["complete"]


def test_an_unreachable_scheduler_is_named(gmaoa, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert address in gmaoa(f"enumerate --runs 12 --levels 2 --scheduler {address}", 2)


@pytest.mark.parametrize("threads", [0, 2, 100, 1000])
def test_a_cluster_is_filled_without_flooding_the_client(threads):
    paces = [connection.pace(threads, age) for age in (0, 1, 10, 100, 1000)]
    assert all(1 <= tasks <= 20 * seconds for tasks, seconds in paces)
    assert paces[-1].tasks >= threads
