"""Whether this computer has what the ILP engine needs. Nothing is imported to find out."""

from importlib.util import find_spec


def why_unavailable() -> str | None:
    missing = [name for name in ("mip", "pynauty") if find_spec(name) is None]
    if not missing:
        return None
    hint = " pynauty has no build for Windows." * ("pynauty" in missing)
    return (
        f"The ilp engine needs {' and '.join(missing)}, which this installation lacks.{hint} "
        "The fast engine finds the same designs."
    )
