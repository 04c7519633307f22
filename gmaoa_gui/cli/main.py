"""The `gmaoa` command: finds the subcommands, and turns errors into exit statuses."""

import atexit
import gc
import os
import pkgutil
import re
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from gmaoa_gui.cli import commands
from gmaoa_gui.errors import CheckError, GmaoaError, StoppedWaitingError

CHECK_FAILED = 1
BAD_REQUEST = 2
INTERRUPTED = 130

_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000
_LEVELS = re.compile(r"[0-9]{1,3}(\^[0-9]+)?,?")


class _Commands(click.Group):
    """Imports a command only when it runs, so that each starts as fast as it can."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(self._modules())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = self._modules().get(cmd_name)
        return import_module(f"{commands.__name__}.{module}").command if module else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Levels such as 3^4 2^3 need no quotes."""
        joined: list[str] = []
        for word in args:
            is_open = joined[-2:-1] == ["--levels"] or "".join(joined[-1:]).startswith("--levels=")
            if is_open and _LEVELS.fullmatch(word):
                joined[-1] += f" {word}"
            else:
                joined.append(word)
        return super().parse_args(ctx, joined)

    def main(self, *args: Any, **options: Any) -> Any:
        """The system can fail anywhere, even while the help or an error is being printed."""
        try:
            return super().main(*args, **options)
        except (OSError, MemoryError) as error:
            with suppress(OSError):
                click.echo(f"Error: {_explain(error)}", err=True)
            sys.exit(BAD_REQUEST)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, StoppedWaitingError):
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except GmaoaError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(CHECK_FAILED if isinstance(error, CheckError) else BAD_REQUEST)

    @staticmethod
    def _modules() -> dict[str, str]:
        names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
        return {name.rstrip("_").replace("_", "-"): name for name in names}


def _explain(error: OSError | MemoryError) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. All that was saved earlier is intact."
    cause = error.strerror or error
    frames = traceback.walk_tb(error.__traceback__)
    if any(frame.f_code is click.echo.__code__ for frame, _ in frames):
        return f"Cannot write the output: {cause}."
    return f"Cannot use {error.filename}: {cause}." if error.filename else f"{cause}."


@click.group(
    "gmaoa",
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="gmaoa")
@click.pass_context
def cli(context: click.Context) -> None:
    """Find the best orthogonal array for your factors and your budget of runs.

    With no command, open the window. The catalog is the file named by GMAOA_CATALOG, or else one
    in your data folder.
    """
    if context.invoked_subcommand is None:
        from gmaoa_gui.ui.application import run

        context.exit(run())


def main() -> None:
    # Tables and messages use signs such as ≤ and λ, which some consoles cannot encode.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    _start_lightly()
    try:
        cli(prog_name="gmaoa")
    finally:
        _drop_unwritable_output()


def _start_lightly() -> None:
    """Save most of a second, in ways that suit only a process that is ours alone."""
    # The matrices are small, and idle BLAS threads spin on the cores that jobs want.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if "pandas" not in sys.modules:
        # sqlite-utils imports pandas wherever it is installed, for column types that we lack.
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            import_module("sqlite_utils")
        finally:
            del sys.modules["pandas"]


def _drop_unwritable_output() -> None:
    """Python would try it again on leaving, print an exception, and change the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
