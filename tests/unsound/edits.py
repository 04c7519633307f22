"""Reading the lists of unsound edits, which are the TOML files of this folder."""

import tomllib
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]


class Edit(NamedTuple):
    """Replacing `old`, which is in the file exactly once, by `new` must fail one of `tests`."""

    name: str
    path: str
    old: str
    new: str
    tests: tuple[str, ...]


def read_edits():
    """A list has a table [group.name] for each edit, and [group] gives them its file and tests."""
    edits = []
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for group, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            shared = {key: entries.pop(key) for key in ("file", "tests") if key in entries}
            for name, own in entries.items():
                entry = shared | own
                tests = tuple(f"tests/{test}" for test in entry["tests"])
                source = f"gmaoa_gui/{entry['file']}"
                edits.append(Edit(f"{group}.{name}", source, entry["old"], entry["new"], tests))
    return edits
