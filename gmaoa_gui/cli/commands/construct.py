import click

from gmaoa_gui.answers.constructing import (
    FAMILIES,
    construct,
    construct_cyclic,
    construct_symmetric,
    saturated_classes,
)
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.catalog.entries import Basis, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json
from gmaoa_gui.errors import RequestError
from gmaoa_gui.files.reading.reader import read_file


@click.command("construct")
@click.argument("family", type=click.Choice([*FAMILIES, "saturated", "symmetric", "cyclic"]))
@click.option("--runs", type=int, help="The number of runs.")
@click.option("--levels", help="Such as 2^9.")
@click.option("--from", "source", metavar="FILE", help="Hadamard matrices, for saturated.")
@click.option("--strength", type=int, default=2, help="For symmetric.")
@click.option("--seed", type=int, default=0, help="Chooses the symmetry, for symmetric and cyclic.")
@json_option
def command(
    family: str,
    runs: int | None,
    levels: str | None,
    source: str | None,
    strength: int,
    seed: int,
    as_json: bool,
) -> None:
    """Store a classical design, best or not.

    saturated stores every class of saturated arrays that the Hadamard matrices of a file give.
    symmetric solves an ILP over the runs' multiplicities, under a random symmetry.
    cyclic searches for many two-level columns that are shifts of a few, beside other factors.
    """
    with Catalog.open() as catalog:
        if family == "saturated" and source:
            reading = read_file(source)
            click.echo(reading.account, err=True)
            classes = saturated_classes(found.design for found in reading.designs)
            origin = Source(
                f"From a Hadamard matrix in {click.format_filename(source, True)}.",
                basis=Basis.PLAIN,
            )
            with catalog.transaction():
                entries = [catalog.add(design, origin, strength=2) for design in classes]
        elif family == "symmetric" and runs is not None and levels:
            entries = [construct_symmetric(catalog, runs, parse_levels(levels), strength, seed)]
        elif family == "cyclic" and runs is not None and levels:
            entries = [construct_cyclic(catalog, runs, parse_levels(levels), seed)]
        elif family != "saturated" and runs is not None and levels:
            entries = [construct(catalog, family, runs, parse_levels(levels))]
        else:
            needs = "--from FILE" if family == "saturated" else "--runs and --levels"
            raise RequestError(f"construct {family} needs {needs}.")
    if as_json:
        print_json({"designs": [design_json(entry) for entry in entries]})
    else:
        print_designs(entries)
