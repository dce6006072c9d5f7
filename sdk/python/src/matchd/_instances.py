"""Makes instances from files and from rankings."""

from __future__ import annotations

import numbers
import os
import warnings
from collections.abc import Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any

from . import _binary, _json, _options
from ._errors import BadInputError
from ._json import JsonObject
from ._options import FilePath, TableOptions
from ._preferences import Choose, Preferences, as_preferences

if TYPE_CHECKING:
    from typing_extensions import Unpack

Instance = Mapping[str, Any]
"""A market in matchd's JSON form, as proto/matchd/v1/instance.proto defines it."""

Ranking = Sequence[str | Sequence[str]]
"""Ids, best first. A list within it is a tie."""


def load(path: FilePath | None = None, **options: Unpack[TableOptions]) -> JsonObject:
    """Reads and validates an instance from JSON, a workbook or a folder of tables. Each repair is a UserWarning."""
    output = run_on(path, "convert", _options.checked(options, TableOptions))
    for warning in output.warnings:
        warnings.warn(warning, stacklevel=2)
    return output.document


def run_on(instance: Instance | FilePath | None, command: str, options: Mapping[str, object]) -> _binary.Output:
    """Runs one of the binary's commands on an instance, a path, or the tables that the options name."""
    arguments = [command, *_options.to_flags(options), "--"]
    if instance is None:
        if "doctors" not in options:
            raise BadInputError("there is no market: give a dict, a path, or both sides' rankings")
        return _binary.run(arguments)
    if isinstance(instance, Mapping):
        require_market(instance)
        return _binary.run([*arguments, "-"], encode(instance))
    if isinstance(instance, str | os.PathLike):
        return _binary.run([*arguments, os.fspath(instance)])
    raise BadInputError(f"the instance is a {type(instance).__name__}, and not a dict or a path")


def require_market(instance: Instance) -> None:
    """Catches the doctors' rankings given alone, whose first id the binary would call an unknown field."""
    if instance and "doctors" not in instance and "hospitals" not in instance:
        raise BadInputError(
            'the instance has neither "doctors" nor "hospitals"; for rankings, give both sides, '
            "as in solve(doctors, hospitals) or from_rankings(doctors, hospitals)"
        )


def encode(instance: Instance) -> bytes:
    try:
        return _json.encode(instance)
    except (TypeError, ValueError) as error:
        raise BadInputError(f"the input cannot be written as JSON: {error}") from None


def encode_in_parts(instance: Instance, part_bytes: int) -> list[bytes]:
    """Cuts a market's lists into parts of about some size. The first part has all that is not a list."""
    lists = {name: value for name, value in instance.items() if isinstance(value, (list, tuple))}
    parts = [encode({name: value for name, value in instance.items() if name not in lists})]
    for name, items in lists.items():
        start = 0
        count = 1
        while start < len(items):
            parts.append(encode({name: items[start : start + count]}))
            start += count
            # Encoding one item at a time is slow, so each part's size says how many to put in the next.
            count = max(1, min(2 * count, count * part_bytes // len(parts[-1])))
    return parts


def from_rankings(
    doctors: Mapping[str, Ranking],
    hospitals: Mapping[str, Ranking | Preferences | Choose],
    seats: Mapping[str, int] | int = 1,
) -> JsonObject:
    """Makes an instance from each side's rankings of the other. Whoever is left out of a ranking is unacceptable.

    `seats` is one number for every hospital, or each one's by id. A hospital that is given as a function or as
    Preferences becomes a callback, and needs no seats.
    """
    for side, rankings in (("doctors", doctors), ("hospitals", hospitals)):
        if not isinstance(rankings, Mapping):
            raise BadInputError(f"the {side}' rankings are a {type(rankings).__name__}, and not a dict by id")
        for name in rankings:
            if not isinstance(name, str):
                raise BadInputError(f"the {side}' rankings: the id {name!r} is not text")
    if isinstance(seats, Mapping):
        for hospital in seats:
            if hospital not in hospitals:
                raise BadInputError(f'seats: "{hospital}" is not one of the hospitals')

    return {
        "doctors": [{"id": doctor, **_ranked(f'doctor "{doctor}"', ranking)} for doctor, ranking in doctors.items()],
        "hospitals": [{"id": name, "oracle": _oracle(name, given, seats)} for name, given in hospitals.items()],
    }


def _oracle(hospital: str, given: Ranking | Preferences | Choose, seats: Mapping[str, int] | int) -> JsonObject:
    if isinstance(given, Preferences) or callable(given):
        return {"callback": as_preferences(hospital, given).callback()}
    capacity = seats.get(hospital) if isinstance(seats, Mapping) else seats
    if capacity is None:
        raise BadInputError(f'seats: there is no number for hospital "{hospital}"')
    if not isinstance(capacity, numbers.Real) or not float(capacity).is_integer():
        raise BadInputError(f'seats: hospital "{hospital}" has {capacity!r}, and not a whole number')
    return {"ranked": {"capacity": int(capacity), **_ranked(f'hospital "{hospital}"', given)}}


def _ranked(owner: str, ranking: Ranking) -> JsonObject:
    """Flattens a ranking's ties into the fields `ranking` and `ranks`."""
    if isinstance(ranking, str | Set | Mapping) or not hasattr(ranking, "__iter__"):
        raise BadInputError(f"{owner}: the ranking {ranking!r} is not a list of ids, best first")
    entries = list(ranking)
    if set(map(type, entries)) == {str}:  # the usual case, with no ties, needs no slow loop
        return {"ranking": entries, "ranks": list(range(1, len(entries) + 1))}

    ids: list[str] = []
    ranks: list[int] = []
    for rank, entry in enumerate(entries, start=1):
        tied = entry if isinstance(entry, list | tuple) else [entry]
        for member in tied:
            if not isinstance(member, str):
                raise BadInputError(f"{owner}: choice {rank} is {member!r}, and not an id as text or a list of those")
            ids.append(member)
            ranks.append(rank)
    return {"ranking": ids, "ranks": ranks}


def with_callbacks(instance: Instance, hosts: Mapping[str, Preferences]) -> JsonObject:
    """Returns a copy in which each host's hospital is a callback that offers its functions, and no other is one."""
    hospitals = instance.get("hospitals", [])
    if not isinstance(hospitals, list | tuple) or not all(isinstance(hospital, Mapping) for hospital in hospitals):
        raise BadInputError("the instance's hospitals are not a list of dicts")
    ids = [hospital.get("id") for hospital in hospitals]
    for name in hosts:
        if name not in ids:
            raise BadInputError(f'hosts: "{name}" is not one of the hospitals')
    return {**instance, "hospitals": [_with_callback(hospital, hosts) for hospital in hospitals]}


def _with_callback(hospital: Mapping[str, Any], hosts: Mapping[str, Preferences]) -> Mapping[str, Any]:
    name = str(hospital.get("id"))
    oracle = hospital.get("oracle")
    promises = oracle.get("callback") if isinstance(oracle, Mapping) else None
    if name in hosts:
        callback = {**(promises or {}), **hosts[name].callback()}
        return {**hospital, "oracle": {"callback": callback}}
    if promises is not None:
        raise BadInputError(f'hospital "{name}" is a callback, and hosts has no function for it')
    return hospital
