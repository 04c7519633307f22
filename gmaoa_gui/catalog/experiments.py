"""The user's experiments, each stored whole as one document."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import CatalogError, FileError, RequestError
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.model import Experiment, new_key


@dataclass(frozen=True)
class Heading:
    """`changed` is an ISO time, or empty if it is not known."""

    key: str
    name: str
    changed: str


def headings(catalog: Catalog) -> list[Heading]:
    """List the experiments, the last one changed first."""
    sql = "SELECT key, name, changed FROM experiments ORDER BY changed DESC, name"
    return [Heading(*row) for row in catalog.connection.rows(sql)]


def load(catalog: Catalog, key: str) -> Experiment:
    experiment = _stored(catalog.connection, key)
    if experiment is None:
        raise RequestError("That experiment is no longer in the catalog.")
    return experiment


def save(catalog: Catalog, experiment: Experiment, earlier: Experiment | None = None) -> Experiment:
    """Store an experiment in place of its `earlier` state, and return what was stored.

    If the catalog holds anything else under its key, such as results typed in another window,
    that stays, and this one gets a key and a name of its own.
    """
    with catalog.transaction():
        try:
            present = _stored(catalog.connection, experiment.key)
            is_free = present in (None, earlier, experiment)
        except CatalogError:
            is_free = False
        if not is_free:
            name = f"{experiment.name} (other version)"
            experiment = replace(experiment, key=new_key(), name=name)
        catalog.connection.write(
            "REPLACE INTO experiments VALUES (?, ?, ?, ?)",
            (experiment.key, experiment.name, datetime.now(UTC).isoformat(), to_text(experiment)),
        )
    return experiment


def adopt(catalog: Catalog, experiment: Experiment) -> Experiment:
    """Store an experiment from elsewhere, unless the catalog has it already. None is replaced."""
    with catalog.transaction():
        sql = "SELECT key FROM experiments WHERE key = ? OR name = ?"
        names = experiment.key, f"{experiment.name} (other version)"
        for (key,) in catalog.connection.rows(sql, names):
            try:
                own = load(catalog, key)
            except CatalogError:
                continue
            if own == replace(experiment, key=own.key, name=own.name):
                return own
        return save(catalog, experiment)


def delete(catalog: Catalog, key: str) -> None:
    catalog.connection.write("DELETE FROM experiments WHERE key = ?", (key,))


def merge(catalog: Catalog, other: Connection) -> list[str]:
    """Copy another catalog's experiments, and say which were left out."""
    notes = []
    for row in other.rows("SELECT name, document FROM experiments"):
        try:
            adopt(catalog, from_text(row["document"]))
        except FileError as error:
            notes.append(f"The experiment {row['name']} was left out. {error}")
    return notes


def _stored(connection: Connection, key: str) -> Experiment | None:
    sql = "SELECT name, document FROM experiments WHERE key = ?"
    rows = connection.rows(sql, (key,))
    try:
        return from_text(rows[0]["document"]) if rows else None
    except FileError as error:
        raise CatalogError(f"Cannot open the experiment {rows[0]['name']}. {error}") from error
