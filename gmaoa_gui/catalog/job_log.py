"""The catalog's record of jobs: requests, states, results for each k, and checkpoints."""

import json
import sqlite3
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from filelock import FileLock, Timeout

from gmaoa_gui.arrays.word_lengths import WordCounts
from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.catalog.encoding import decode_pattern, encode_pattern
from gmaoa_gui.errors import CatalogError, RequestError


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    STOPPED = "stopped"
    PAUSED = "paused"
    TIMED_OUT = "timed-out"
    INTERRUPTED = "interrupted"
    FAILED = "failed"

    @property
    def is_active(self) -> bool:
        return self in (State.QUEUED, State.RUNNING)

    @property
    def can_resume(self) -> bool:
        return not self.is_active and self is not State.DONE


@dataclass(frozen=True)
class Step:
    """A job's result so far for one number of factors. `best` is the id of a stored design."""

    factors: int
    classes: int = 0
    complete: bool = False
    fraction: float = 0.0
    seconds: float = 0.0
    best: str | None = None
    word_counts: WordCounts | None = None


@dataclass(frozen=True)
class Job:
    number: int
    kind: str
    title: str
    request: dict[str, Any]
    state: State
    message: str
    created: str
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Lease:
    """The right to run a job. A job that nobody holds, yet is not over, was interrupted."""

    job: int
    _lock: FileLock

    def release(self) -> None:
        self._lock.release(force=True)


class JobLog:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def create(self, kind: str, title: str, request: Mapping[str, Any]) -> Lease:
        """Record a new, queued job."""
        created = datetime.now(UTC).isoformat(timespec="seconds")
        with self._connection.transaction():
            cursor = self._connection.write(
                "INSERT INTO jobs (kind, title, request, state, created) VALUES (?, ?, ?, ?, ?)",
                (kind, title, json.dumps(request), State.QUEUED, created),
            )
            return self.lease(cursor.lastrowid or 0)

    def lease(self, job: int) -> Lease:
        """Take a job, unless a live process has it."""
        self._row(job)
        lock = self._connection.lock(f"job-{job}")
        try:
            # Long enough to outwait another process that is only looking.
            lock.acquire(timeout=0.3)
        except Timeout:
            raise RequestError(f"Job {job} is still running; stop it first.") from None
        except (OSError, NotImplementedError) as error:
            raise CatalogError(
                f"Cannot lock {lock.lock_file} ({error}), so no job can run safely. "
                "Name a file on a local disk in GMAOA_CATALOG."
            ) from error
        return Lease(job, lock)

    def set_state(self, job: int, state: State, message: str = "") -> None:
        # It may quote a name that came from the system in another encoding.
        message = message.encode(errors="replace").decode()
        self._connection.write(
            "UPDATE jobs SET state = ?, message = ? WHERE job = ?", (state, message, job)
        )

    def set_request(self, job: int, request: Mapping[str, Any]) -> None:
        self._connection.write(
            "UPDATE jobs SET request = ? WHERE job = ?", (json.dumps(request), job)
        )

    def get(self, job: int) -> Job:
        row = self._row(job)
        state = State(row["state"])
        if state.is_active and not self._is_held(job):
            # It may have ended properly since the row was read.
            row = self._row(job)
            state = State.INTERRUPTED if State(row["state"]).is_active else State(row["state"])
        steps = self._connection.rows("SELECT * FROM steps WHERE job = ? ORDER BY factors", (job,))
        return Job(
            job,
            row["kind"],
            row["title"],
            json.loads(row["request"]),
            state,
            row["message"],
            row["created"],
            tuple(map(_step, steps)),
        )

    def all(self) -> list[Job]:
        """Return every job, oldest first."""
        return [
            self.get(job) for (job,) in self._connection.rows("SELECT job FROM jobs ORDER BY 1")
        ]

    def save_step(self, job: int, step: Step) -> None:
        pattern = None if step.word_counts is None else encode_pattern(step.word_counts)
        progress = (step.classes, step.complete, step.fraction, step.seconds)
        self._connection.write(
            "REPLACE INTO steps VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (job, step.factors, *progress, step.best, pattern),
        )

    def save_checkpoint(
        self, job: int, state: Mapping[str, Any], blocks: Mapping[str, bytes]
    ) -> None:
        """Replace a job's checkpoint. A block whose name is already stored is not read again."""
        connection = self._connection
        with connection.transaction():
            names = connection.rows("SELECT name FROM checkpoint_blocks WHERE job = ?", (job,))
            stored = {name for (name,) in names}
            connection.write_many(
                "DELETE FROM checkpoint_blocks WHERE job = ? AND name = ?",
                ((job, name) for name in stored.difference(blocks)),
            )
            for name in set(blocks) - stored:
                data = blocks[name]
                connection.write(
                    "INSERT INTO checkpoint_blocks VALUES (?, ?, ?, ?)",
                    (job, name, zlib.crc32(data), data),
                )
            connection.write("REPLACE INTO checkpoints VALUES (?, ?)", (job, json.dumps(state)))

    def load_checkpoint(self, job: int) -> tuple[dict[str, Any], dict[str, bytes]] | None:
        state = self._connection.value("SELECT state FROM checkpoints WHERE job = ?", (job,))
        if state is None:
            return None
        blocks = {}
        for row in self._connection.stream("SELECT * FROM checkpoint_blocks WHERE job = ?", (job,)):
            if zlib.crc32(row["data"]) != row["checksum"]:
                raise CatalogError(f"The checkpoint of job {job} is damaged; start the job anew.")
            blocks[row["name"]] = row["data"]
        return json.loads(state), blocks

    def drop_checkpoint(self, job: int) -> None:
        with self._connection.transaction():
            self._connection.write("DELETE FROM checkpoints WHERE job = ?", (job,))
            self._connection.write("DELETE FROM checkpoint_blocks WHERE job = ?", (job,))

    def _row(self, job: int) -> sqlite3.Row:
        rows = self._connection.rows("SELECT * FROM jobs WHERE job = ?", (min(abs(job), 2**62),))
        if not rows or job < 0:
            raise RequestError(f"There is no job {job}. gmaoa jobs lists them.")
        return rows[0]

    def _is_held(self, job: int) -> bool:
        if self._connection.read_only:
            return False
        try:
            with self._connection.lock(f"job-{job}").acquire(timeout=0):
                return False
        except Timeout:
            return True


def _step(row: sqlite3.Row) -> Step:
    counts = None if row["pattern"] is None else decode_pattern(row["pattern"])
    progress = (row["classes"], bool(row["complete"]), row["fraction"], row["seconds"])
    return Step(row["factors"], *progress, row["best"], counts)
