"""Data frames, for those who have pandas. Nothing else needs it, so it is imported late."""

from typing import Any

from gmaoa_gui.errors import RequestError


def data_frame(data: object) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise RequestError("A data frame needs pandas: pip install pandas.") from error
    return pandas.DataFrame(data)
