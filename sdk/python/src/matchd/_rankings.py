"""Makes an instance from each side's rankings of the other."""

import numbers
from collections.abc import Mapping, Sequence, Set
from typing import Any, cast

from . import _arrays, _ids
from ._arrays import Array, Numbers
from ._errors import BadInputError
from ._ids import Ids
from ._instances import Instance
from ._json import JsonObject
from ._options import FilePath
from ._preferences import Choose, Preferences, as_preferences

Ranking = Sequence[str | int | Sequence[str | int]]
"""Ids, best first. A list within it is a tie."""

Rankings = Mapping[Any, Ranking | Array | Preferences | Choose] | Array
"""One side's rankings by id, or an array with a row of utilities for each."""

Seats = Mapping[Any, int] | Sequence[int] | Array | int

_NO_LISTS = (str, bytes, Set, Mapping)
_ONE_KIND_OF_ID = ({str}, {int})


def from_rankings(doctors: Rankings, hospitals: Rankings, seats: Seats = 1, *, matrix: Numbers = "auto") -> JsonObject:
    """Makes an instance from each side's rankings of the other. Whoever is left out of a ranking is unacceptable.

    An id is text or an integer, which the instance holds as text. `seats` is one number for every hospital, or each
    one's, by id or in order. A hospital that is given as a function or as Preferences becomes a callback.

    A side may be a matrix or a frame, with a row for each of its own and a column for each of the other side. Higher is
    better, unless `matrix` is "ranks"; equal numbers tie, and NaN is unacceptable. The hospitals may also be one score
    for each doctor.
    """
    instance = cast(JsonObject, market_of(doctors, hospitals, {"seats": seats, "matrix": matrix})[0])
    # `solve` saves time by leaving out the ranks of a strict ranking, but a caller may want to edit them.
    for owner in instance["doctors"] + [hospital["oracle"].get("ranked", {}) for hospital in instance["hospitals"]]:
        if "ranking" in owner:
            owner.setdefault("ranks", list(range(1, len(owner["ranking"]) + 1)))
    return instance


def market_of(
    instance: object, hospital_rankings: Rankings | None, options: dict[str, object]
) -> tuple[Instance | FilePath | None, Ids]:
    """Returns the market that the first two arguments of `solve` mean. It takes out the options that it uses."""
    if hospital_rankings is None:
        return cast("Instance | FilePath | None", instance), Ids()
    matrix = cast(Numbers, options.pop("matrix", "auto"))
    return _from_rankings(instance, hospital_rankings, options.pop("seats", 1), matrix)


def _from_rankings(doctors: object, hospitals: object, seats: object, matrix: Numbers) -> tuple[JsonObject, Ids]:
    if matrix not in ("auto", "scores", "ranks"):
        raise BadInputError(f"option matrix: {matrix!r} is not one of auto, scores, ranks")
    doctors, hospitals, seats = _arrays.as_rankings(doctors, hospitals, seats, matrix)
    of_doctors = _by_text("the doctors' rankings", doctors)
    of_hospitals = _by_text("the hospitals' rankings", hospitals)
    if isinstance(seats, Mapping):
        seats = _by_text("seats", seats)
        for hospital in seats:
            if hospital not in of_hospitals:
                raise BadInputError(f'seats: "{hospital}" is not one of the hospitals')

    instance = {
        "doctors": [{"id": name, **_ranked(f'doctor "{name}"', ranking)} for name, ranking in of_doctors.items()],
        "hospitals": [{"id": name, "oracle": _oracle(name, given, seats)} for name, given in of_hospitals.items()],
    }
    return instance, Ids(cast("Mapping[object, object]", doctors), cast("Mapping[object, object]", hospitals))


def _by_text(place: str, by_id: object) -> dict[str, Any]:
    if not isinstance(by_id, Mapping):
        raise BadInputError(f"{place} are a {type(by_id).__name__}, and not a dict by id")
    by_text = {}
    for given, value in by_id.items():
        name = _ids.text(given)
        if name is None:
            raise BadInputError(f"{place}: the id {given!r} is not text or an integer")
        if name in by_text:
            raise BadInputError(f'{place}: {name} and "{name}" are the same id')
        by_text[name] = value
    return by_text


def _oracle(hospital: str, given: Ranking | Preferences | Choose, seats: object) -> JsonObject:
    if isinstance(given, Preferences) or callable(given):
        return {"callback": as_preferences(hospital, given).callback()}
    capacity = seats.get(hospital) if isinstance(seats, Mapping) else seats
    if capacity is None:
        raise BadInputError(f'seats: there is no number for hospital "{hospital}"')
    if not isinstance(capacity, numbers.Real) or not float(capacity).is_integer():
        raise BadInputError(f'seats: hospital "{hospital}" has {capacity!r}, and not a whole number')
    return {"ranked": {"capacity": int(float(capacity)), **_ranked(f'hospital "{hospital}"', given)}}


def _ranked(owner: str, ranking: Ranking) -> JsonObject:
    """Flattens a ranking's ties into the fields `ranking` and `ranks`."""
    if type(ranking) is not list and (isinstance(ranking, _NO_LISTS) or not hasattr(ranking, "__iter__")):
        raise BadInputError(f"{owner}: the ranking {ranking!r} is not a list of ids, best first")
    entries = list(ranking)
    if set(map(type, entries)) in _ONE_KIND_OF_ID:  # the usual case, with no ties, needs no slow loop
        return {"ranking": list(map(str, entries))}

    ids: list[str] = []
    ranks: list[int] = []
    for rank, entry in enumerate(entries, start=1):
        tied = entry if isinstance(entry, list | tuple) else [entry]
        for member in tied:
            name = _ids.text(member)
            if name is None:
                raise BadInputError(f"{owner}: choice {rank} is {member!r}, and not an id or a list of ids")
            ids.append(name)
            ranks.append(rank)
    return {"ranking": ids, "ranks": ranks}
