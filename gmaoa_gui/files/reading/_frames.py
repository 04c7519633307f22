"""A pandas data frame as cells of text. It is known by what it offers, so pandas is not needed."""

from typing import Any, Protocol, runtime_checkable

from gmaoa_gui.files.reading.grid import Grid


@runtime_checkable
class DataFrame(Protocol):
    def itertuples(self, index: bool, name: None) -> Any: ...


def frame_grid(frame: Any) -> Grid:
    """The header is line 0, so that a line's number is its row's, from 1."""
    names = getattr(getattr(frame, "index", None), "names", ())
    if any(names) and not set(names) & set(frame.columns):
        frame = frame.reset_index()
    rows = frame.itertuples(index=False, name=None)
    return Grid("").fill(enumerate(list(map(_text, row)) for row in (frame.columns, *rows)))


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    text = f"{value:.15g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")
    return "" if text in ("nan", "<NA>", "NaT", "None") else text
