"""Calling functions in a fresh process, for work that holds the GIL or cannot be interrupted.

`multiprocessing` would import the caller's main script again, and cannot end a pool's task.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, cast

from gmaoa_gui.errors import GmaoaError

# A frozen program has no interpreter to start, so it starts itself with this argument.
SERVE_ARGUMENT = "--serve-parent"


class Processes(Executor):
    """An executor whose `shutdown` ends the running calls at once."""

    def __init__(self, size: int = 1) -> None:
        self._threads = ThreadPoolExecutor(size, thread_name_prefix="gmaoa-process")
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, pickle.dumps((fn, args, kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with self._lock:
            self._closed = True
        for child in self._children.values():
            child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            with suppress(OSError), child:
                pass

    def _call(self, request: bytes) -> Any:
        with self._lock:
            if self._closed:
                return None
            if threading.get_ident() not in self._children:
                self._children[threading.get_ident()] = _spawn()
            child = self._children[threading.get_ident()]
        requests, answers = cast(IO[bytes], child.stdin), cast(IO[bytes], child.stdout)
        try:
            pickle.dump(request, requests)
            requests.flush()
            succeeded, value = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise GmaoaError(
                f"A helper process ended unexpectedly (status {child.wait()}), perhaps for lack of "
                "memory. The job can be resumed."
            ) from None
        if not succeeded:
            raise value
        return value


def serve() -> None:
    """Answer the parent's calls, and end as soon as it has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, requests = os.fdopen(os.dup(1), "wb"), SimpleQueue[bytes]()
    # Solvers write to the standard output of their own accord.
    _discard(1, os.O_WRONLY)
    # On Windows, whatever asks about the standard input waits behind a pending read of it, and
    # importing numpy does ask.
    stream = os.fdopen(os.dup(0), "rb")
    _discard(0, os.O_RDONLY)

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), stream:
            while True:
                requests.put(pickle.load(stream))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, args, kwargs = pickle.loads(requests.get())
            answer = True, function(*args, **kwargs)
        except Exception as error:
            answer = False, error if isinstance(error, GmaoaError) else RuntimeError(repr(error))
        pickle.dump(answer, answers)
        answers.flush()


def _discard(descriptor: int, mode: int) -> None:
    null = os.open(os.devnull, mode)
    os.dup2(null, descriptor)
    os.close(null)


def _spawn() -> subprocess.Popen[bytes]:
    root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {root!r}); from {__name__} import serve; serve()"
    arguments = [SERVE_ARGUMENT] if getattr(sys, "frozen", False) else ["-P", "-c", code]
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # A terminal's Ctrl-C is for the parent, which stops its helpers in good order.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
