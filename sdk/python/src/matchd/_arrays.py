"""Reads NumPy's arrays and pandas' frames and series as rankings, without importing either."""

import itertools
import math
import numbers
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from ._errors import BadInputError

Numbers = Literal["auto", "scores", "ranks"]


class Array(Protocol):
    """A NumPy array, or a frame or series of pandas."""

    @property
    def ndim(self) -> int: ...


@dataclass(frozen=True)
class _Grid:
    rows: list[Any]
    columns: list[Any]
    cells: list[list[Any]]

    def transposed(self) -> "_Grid":
        return _Grid(self.columns, self.rows, [list(column) for column in zip(*self.cells, strict=True)])


def as_rankings(doctors: object, hospitals: object, seats: object, kind: Numbers) -> tuple[object, object, object]:
    """Turns whichever of the three is an array into a dict by id, and leaves the rest as they are."""
    of_doctors = _grid("doctors", doctors) if _dimensions(doctors) == 2 else None
    if of_doctors is not None:
        doctors = _rank_rows("doctor", of_doctors, kind)
    elif _dimensions(doctors) == 1:
        doctors = _by_label("doctors", doctors)

    if _dimensions(hospitals) == 2:
        of_hospitals = _grid("hospitals", hospitals)
        if of_doctors is not None:
            of_hospitals = _facing(of_hospitals, of_doctors, is_labelled=hasattr(hospitals, "columns"))
        hospitals = _rank_rows("hospital", of_hospitals, kind)
    elif _dimensions(hospitals) == 1:
        hospitals = _by_label("hospitals", hospitals)
        if all(map(_is_number, hospitals.values())):
            hospitals = _by_one_score(hospitals, _hospitals_named(of_doctors, seats), kind)

    if _dimensions(seats) == 1 or isinstance(seats, list | tuple):
        seats = _seats_by_hospital(seats, hospitals)
    return doctors, hospitals, seats


def _dimensions(given: object) -> int:
    return int(getattr(given, "ndim", 0))


def _values(given: Any) -> list[Any]:
    """pandas has several kinds of blank, each of which becomes None."""
    if hasattr(given, "to_numpy"):
        given = given.astype(object).where(given.notna(), None).to_numpy()
    return list(given.tolist())


def _labels(side: str, index: Iterable[object]) -> list[Any]:
    labels = list(index)
    seen = set()
    for label in labels:
        if label in seen:
            raise BadInputError(f"the {side}: the label {label!r} is there twice")
        seen.add(label)
    return labels


def _by_label(side: str, given: Any) -> dict[Any, Any]:
    return dict(zip(_labels(side, getattr(given, "index", range(len(given)))), _values(given), strict=True))


def _grid(side: str, given: Any) -> _Grid:
    height, width = given.shape
    rows = _labels(side, getattr(given, "index", range(height)))
    return _Grid(rows, _labels(side, getattr(given, "columns", range(width))), _values(given))


def _facing(of_hospitals: _Grid, of_doctors: _Grid, is_labelled: bool) -> _Grid:
    """Returns the hospitals' grid with a row for each. Only labels can show that it came the other way round."""
    if not _has_numbers(of_doctors) or not _has_numbers(of_hospitals):
        return of_hospitals
    wanted = (set(of_doctors.columns), set(of_doctors.rows))
    found = (set(of_hospitals.rows), set(of_hospitals.columns))
    if found != wanted and found[::-1] == wanted:
        if is_labelled:
            return of_hospitals.transposed()
        raise BadInputError("the hospitals' matrix has a row for each doctor, and needs one for each hospital: add .T")
    if not is_labelled and tuple(map(len, found)) != tuple(map(len, wanted)):
        raise BadInputError(
            f"the hospitals' matrix is {len(found[0])} by {len(found[1])}, "
            f"and the doctors' has {len(wanted[0])} hospitals and {len(wanted[1])} doctors"
        )
    return of_hospitals


def _is_number(cell: object) -> bool:
    return cell is None or isinstance(cell, float | int | numbers.Real)


def _is_blank(cell: object) -> bool:
    return cell is None or cell != cell or cell == ""


def _has_numbers(grid: _Grid) -> bool:
    return not any(isinstance(cell, str) for row in grid.cells for cell in row)


def _rank_rows(side: str, grid: _Grid, kind: Numbers) -> dict[Any, list[Any]]:
    """A grid of text has each row's choices, best first. One of numbers has what each column is worth to the row."""
    rows = zip(grid.rows, grid.cells, strict=True)
    if not _has_numbers(grid):
        return {name: [cell for cell in cells if not _is_blank(cell)] for name, cells in rows}
    if kind == "auto" and _looks_like_orders(grid):
        warnings.warn(
            f"each row of the {side}s' matrix counts up by one, as ranks or lists of ids do, and is read as utilities, "
            'highest first; say matrix="scores" or matrix="ranks", or give lists of ids as dict(enumerate(rows))',
            stacklevel=6,
        )
    return {name: _best_first(f"{side} {name!r}", grid.columns, cells, kind) for name, cells in rows}


def _looks_like_orders(grid: _Grid) -> bool:
    width = len(grid.columns)
    orders = (set(range(width)), set(range(1, width + 1)))
    return width > 1 and any(all(set(row) == order for row in grid.cells) for order in orders)


def _best_first(owner: str, ids: Sequence[Any], cells: Sequence[Any], kind: Numbers) -> list[Any]:
    sign = 1 if kind == "ranks" else -1
    costs = []
    for name, cell in zip(ids, cells, strict=True):
        if not _is_number(cell) or isinstance(cell, bool):
            raise BadInputError(f"{owner}: {name!r} has {cell!r}, and not a number, or NaN for unacceptable")
        if not _is_blank(cell) and sign * cell != math.inf:
            costs.append((sign * cell, name))
    costs.sort(key=lambda entry: entry[0])
    ties = ([name for _, name in tied] for _, tied in itertools.groupby(costs, key=lambda entry: entry[0]))
    return [tied if len(tied) > 1 else tied[0] for tied in ties]


def _hospitals_named(of_doctors: _Grid | None, seats: object) -> list[Any]:
    if of_doctors is not None and _has_numbers(of_doctors):
        return of_doctors.columns
    if isinstance(seats, Mapping) or _dimensions(seats) == 1:
        return list(seats if isinstance(seats, Mapping) else _by_label("seats", seats))
    raise BadInputError("one score for each doctor names no hospitals: give their seats by id")


def _by_one_score(scores: Mapping[Any, Any], hospitals: list[Any], kind: Numbers) -> dict[Any, list[Any]]:
    return dict.fromkeys(hospitals, _best_first("the scores", list(scores), list(scores.values()), kind))


def _seats_by_hospital(seats: Any, hospitals: object) -> object:
    if hasattr(seats, "to_numpy"):
        return _by_label("seats", seats)
    if not isinstance(hospitals, Mapping):
        return seats
    if len(seats) != len(hospitals):
        raise BadInputError(f"seats: there are {len(seats)} numbers for {len(hospitals)} hospitals")
    return dict(zip(hospitals, seats, strict=True))
