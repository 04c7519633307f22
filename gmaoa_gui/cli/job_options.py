"""Options that every long-running command shares."""

import click

from gmaoa_gui.jobs.resources import parse_memory

workers_option = click.option("--workers", type=int, help="Threads to use.  [default: every core]")

memory_option = click.option(
    "--memory",
    metavar="SIZE",
    callback=lambda _context, _option, text: None if text is None else parse_memory(text),
    help="Pause when the classes held take more than this, such as 4GB.  "
    "[default: half of the machine's memory]",
)
