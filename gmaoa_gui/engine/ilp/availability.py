"""Whether this computer has what the ILP engine needs. Nothing is imported to find out."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path


def why_unavailable() -> str | None:
    missing = [name for name in ("mip", "pynauty") if find_spec(name) is None]
    if not missing and _has_cbc():
        return None
    hint = (
        "pynauty has no build for Windows."
        if sys.platform == "win32"
        else 'On 64-bit Linux, and from macOS 15, pip install ".[ilp]" in the checkout adds it.'
    )
    return (
        f"The ilp engine is missing: it needs {' and '.join(missing) or 'the CBC solver'}, which "
        f"this installation lacks. {hint} The fast engine finds the same designs."
    )


def _has_cbc() -> bool:
    """mip takes CBC from a library that the user names, from cbcbox, or formerly from itself."""
    if "PMIP_CBC_LIBRARY" in os.environ or find_spec("cbcbox"):
        return True
    mip = find_spec("mip")
    return bool(mip and mip.origin and Path(mip.origin).with_name("libraries").is_dir())
