"""Fitting long names into a plot, so that they can still be told apart."""

import re
import unicodedata

FONT = 12
_ENDING = re.compile(r" [(\[][^ ]+[)\]]$")
# XML cannot hold these at all.
CONTROL = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def text_width(text: str) -> float:
    """Guess generously, since the font is the reader's."""

    def own(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW%…":
            return 1.0
        return 0.36 if letter in " .,:;'()[]/-fijlrtI" else 0.72 if letter.isupper() else 0.64

    return FONT * sum(map(own, text))


def shortened(text: str, room: float) -> str:
    """Shorten the longest of an interaction's names first, so that each stays recognisable."""
    text = CONTROL.sub(" ", text)
    # A unit, or a contrast's number, stays whole if there is room.
    ending = _ENDING.search(text)
    if ending and text_width(text) > room + 0.01 and text_width(ending[0]) < room / 2:
        return shortened(text[: ending.start()], room - text_width(ending[0])) + ending[0]
    names = text.split(" × ")
    while text_width(" × ".join(names)) > room + 0.01 and max(map(len, names)) > 2:
        longest = max(range(len(names)), key=lambda i: len(names[i]))
        name = names[longest].removesuffix("…")
        # Names often differ only in their last sign, as in Zone 1 and Zone 2.
        head, mark, tail = name.partition("…")
        if not mark:
            head, tail = (name[:-3], name[-3:]) if len(name) > 8 else (name, "")
        if len(head) <= 3 and tail:
            tail = tail[1:]
        else:
            head = head[:-1]
        names[longest] = f"{head}…{tail}"
    return " × ".join(names)
