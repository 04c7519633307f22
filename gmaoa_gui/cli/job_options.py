"""Options that every long-running command shares."""

import click

from gmaoa_gui.engine.ilp.availability import why_unavailable
from gmaoa_gui.jobs.resources import parse_memory

workers_option = click.option("--workers", type=int, help="Threads to use.  [default: every core]")

scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on this Dask cluster, such as tcp://host:8786."
)

engine_option = click.option(
    "--engine",
    type=click.Choice(["fast", "ilp"]),
    default="fast",
    show_default=True,
    help="ilp is the paper's integer programming: far slower, and an independent check."
    + " It is missing from this installation." * bool(why_unavailable()),
)

memory_option = click.option(
    "--memory",
    metavar="SIZE",
    callback=lambda _context, _option, text: None if text is None else parse_memory(text),
    help="Pause when the classes held take more than this, such as 4GB.  "
    "[default: half of what the machine or the container allows]",
)
