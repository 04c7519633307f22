import sys

import click
from tqdm import tqdm

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.job_options import workers_option
from gmaoa_gui.cli.main import CHECK_FAILED
from gmaoa_gui.cli.output import json_option, print_json
from gmaoa_gui.jobs.auditing import Audit, audit
from gmaoa_gui.jobs.monitor import Activity, Monitor, Update


@click.command("verify")
@click.option(
    "--seconds", type=float, help="Also repeat as many enumerations as fit in this much time."
)
@workers_option
@json_option
def command(seconds: float | None, workers: int | None, as_json: bool) -> None:
    """Recompute every stored pattern from its rows, and recheck the bounds.

    Claims that rest on an enumeration are taken on trust, and counted, unless --seconds is given.
    """
    monitor = Monitor(_show)
    with Catalog.open() as catalog, tqdm(unit=" designs", leave=False, disable=None) as bar:
        result = audit(catalog, seconds, monitor, workers=workers, progress=bar.update)
    if as_json:
        print_json(result._asdict())
    else:
        click.echo("\n".join([*result.problems, *_summary(result, seconds)]))
    if result.problems:
        raise click.exceptions.Exit(CHECK_FAILED)


def _show(update: Update) -> None:
    if isinstance(update, Activity) and update.text:
        tqdm.write(update.text, file=sys.stderr)


def _summary(result: Audit, seconds: float | None) -> list[str]:
    lines = [f"Designs checked: {result.checked:,}. Problems: {len(result.problems):,}."]
    if seconds:
        lines.append(f"Claims whose enumeration was repeated: {result.repeated:,}.")
    if result.not_rechecked:
        longer = max(60, 10 * (seconds or 0))
        lines.append(
            f"Claims whose enumeration was taken on trust: {result.not_rechecked:,}. "
            f"To repeat those that fit in a time limit: gmaoa verify --seconds {longer:.0f}"
        )
    return lines
