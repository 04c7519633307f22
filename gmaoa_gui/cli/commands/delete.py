import click

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.upkeep import delete_designs, delete_job
from gmaoa_gui.cli.output import json_option, print_json
from gmaoa_gui.errors import RequestError


@click.command("delete")
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--job", type=int, help="Delete this job. Its designs and proofs stay.")
@json_option
def command(ids: tuple[str, ...], job: int | None, as_json: bool) -> None:
    """Delete designs or a job of your own."""
    if not ids and job is None:
        raise RequestError("Name the designs to delete by their ids, or a job with --job.")
    with Catalog.open() as catalog, catalog.transaction():
        delete_designs(catalog, ids)
        if job is not None:
            delete_job(catalog, job)
    if as_json:
        print_json({"designs": ids, "job": job})
    else:
        click.echo("Deleted.")
