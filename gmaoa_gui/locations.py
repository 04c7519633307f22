"""Where the program's own files are."""

from pathlib import Path


def resource(name: str) -> Path:
    """An installed package holds `resources`, and a checkout has it beside the package."""
    inside = Path(__file__).with_name("resources")
    return (inside if inside.is_dir() else inside.parents[1] / "resources") / name
