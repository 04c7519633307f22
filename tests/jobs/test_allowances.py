import resource

import pytest

from gmaoa_gui.jobs.resources import default_memory, default_workers


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/", {"memory.max": "200000000", "cpu.max": "50000 100000"}),
        (
            "0::/lab/job",
            {"lab/job/memory.max": "max", "lab/job/cpu.max": "max 100000"}
            | {"lab/memory.high": "200000000", "lab/cpu.max": "100000 100000"},
        ),
        (
            "4:memory:/docker/a\n1:cpu,cpuacct:/docker/a",
            {"memory/memory.limit_in_bytes": "200000000"}
            | {"cpu,cpuacct/cpu.cfs_quota_us": "100000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
        ),
    ],
)
def test_the_defaults_keep_within_a_containers_limits(tmp_path, monkeypatch, membership, files):
    for name, text in (files | {"own": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr("gmaoa_gui.jobs.allowances._MEMBERSHIPS", tmp_path / "own")
    monkeypatch.setattr("gmaoa_gui.jobs.allowances._GROUPS", tmp_path)
    assert (default_memory(), default_workers()) == (100_000_000, 1)


def test_the_default_memory_keeps_within_ulimit(monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (200_000_000, -1))
    assert default_memory() == 100_000_000
