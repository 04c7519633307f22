"""The amount in a label such as 5%, 10 min, 1/8 in or 12:30, so that levels can be ordered."""

import re
from decimal import Decimal
from functools import lru_cache

from gmaoa_gui.experiment.labels import number_of

_QUANTITY = re.compile(
    r"[$€£¥~<>≤≥]? ?([-+]?[0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]+)?)(?:/([1-9][0-9]*))? ?"
    r"((?:[^\W\d]|[%‰°€$£¥×\"'′″])[^0-9]*[23]?)?"
)
_THOUSANDS = re.compile(r"(?<![0-9.,])([1-9][0-9]{0,2})[, ]([0-9]{3})(?![0-9,])")
_CLOCK = re.compile(r"([0-9]{1,4})(?::([0-5][0-9])(?::([0-5][0-9]))?|(?= ?[ap])) ?(?:([ap])m)?")
_SPAN = re.compile(r"([0-9]{1,9}) ?([a-z]+),? ?([0-9].*)")
_SECONDS = {
    name: seconds
    for names, seconds in (
        ("s sec secs second seconds", 1),
        ("min mins minute minutes", 60),
        ("h hr hrs hour hours std", 3600),
        ("d day days", 86_400),
        ("wk wks week weeks", 604_800),
        ("mo month months", 2_629_800),
        ("yr yrs year years", 31_557_600),
    )
    for name in names.split()
}
# Letter case is gone by now, so the units that take mega and never milli are listed.
_POWERS = {"mpa": 6, "mhz": 6, "gpa": 9, "ghz": 9, "%": -2, "‰": -3, "ppm": -6, "ppb": -9}
_PREFIXED = re.compile(r"([kcmμµun])(?:m|g|l|s|v|a|w|n|j|f|pa|hz|mol|bar|ohm|ω)")
_PREFIXES = {"k": 3, "c": -2, "m": -3, "μ": -6, "µ": -6, "u": -6, "n": -9}


@lru_cache(maxsize=1 << 12)
def amount_of(text: str) -> Decimal | None:
    """Return the amount, without its unit's prefix, in text that has no capitals.

    >>> sorted(["1 h", "90 s", "10 min", "0:45", "1 h 30 min"], key=amount_of)
    ['90 s', '10 min', '0:45', '1 h', '1 h 30 min']
    >>> sorted(["2 g", "500 mg", "1,000 g"], key=amount_of), amount_of("2026-03-01")
    (['500 mg', '2 g', '1,000 g'], None)
    """
    if len(text) > 40:
        return None
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
        hours = hours % 12 + 12 * (clock[4] == "p") if clock[4] else hours
        return Decimal(3600 * hours + 60 * minutes + seconds)
    span = _SPAN.fullmatch(text)
    if span and span[2] in _SECONDS and (rest := amount_of(span[3])) is not None:
        return int(span[1]) * _SECONDS[span[2]] + rest
    match = _QUANTITY.fullmatch(_THOUSANDS.sub(r"\1\2", text))
    if not match or (number := number_of(match[1])) is None:
        return None
    unit = (match[3] or "").partition("/")[0].strip(" .")
    power = _POWERS.get(unit) or (_PREFIXES[unit[0]] if _PREFIXED.fullmatch(unit) else 0)
    return number.scaleb(power) * _SECONDS.get(unit, 1) / int(match[2] or 1)
