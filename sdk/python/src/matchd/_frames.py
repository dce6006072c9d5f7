"""Gives results as frames, if pandas is there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


def frame(columns: Mapping[str, Sequence[Any]]) -> pandas.DataFrame:
    """A column of integers stays one though it has blanks, and does not turn into floats."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame needs pandas, which matchd does not install: pip install pandas") from error

    series: dict[str, pandas.Series[Any]] = {}
    for name, cells in columns.items():
        is_integer = {type(cell) for cell in cells} - {type(None)} == {int}
        series[name] = pandas.Series(cells, dtype="Int64") if is_integer else pandas.Series(cells)
    result: pandas.DataFrame = pandas.DataFrame(series)
    return result
