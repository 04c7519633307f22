"""The part of `record` that runs on a release's own code."""

import json
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import gmaoa_gui
from tests.promises import names
from tests.promises.usage import FOLDER


def main(release, source):
    if not Path(gmaoa_gui.__file__).is_relative_to(source):
        sys.exit(f"{gmaoa_gui.__file__} is not the release's.")
    save("modules", {module.__name__: names.defined_in(module) for module in modules()}, depth=2)
    save("options", names.options_of_commands(), depth=2)
    if release == "1829ac8":
        import_module(f"tests.promises.under_{release}").main(source)


def modules():
    for module in pkgutil.walk_packages(gmaoa_gui.__path__, "gmaoa_gui."):
        if "._" not in module.name:
            yield import_module(module.name)


def save(name, value, depth=1):
    path = FOLDER / sys.argv[1] / f"{name}.json"
    path.write_text(lines_of(value, depth) + "\n", encoding="utf-8")


def lines_of(value, depth):
    """Write JSON with a line for each key, down to this depth."""
    if not (depth and value and isinstance(value, dict)):
        return json.dumps(value, ensure_ascii=False)
    lines = (f"{json.dumps(key)}: {lines_of(item, depth - 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
