"""The one place where a description is read, for sources that have nothing else.

Releases up to 8968c65 kept a source's facts only in its wording. So do their catalogs until they
are migrated, the bundle, an experiment's `source`, and programs that were written against them.
The wording here is theirs, and must not follow any change in today's.
"""

import re

_BOUND = re.compile(r"Its pattern meets the lower bound of ?(.*?)(?:[,:]| as far as |\.?$)", re.S)


def basis_in(description: str) -> str:
    """Return the value of a `Basis`."""
    if description.startswith("Chosen for its D-efficiency"):
        return "efficiency"
    if _BOUND.match(description):
        return "bounds"
    if description.startswith("Constructed") or " columns of " in description:
        return "derived"
    return "plain"


def bound_in(description: str) -> str:
    """Return the name of the lower bound that a proof rests on, if it rests on one."""
    match = _BOUND.match(description)
    return match[1] if match else ""
