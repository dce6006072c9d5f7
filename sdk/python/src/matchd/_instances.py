"""Reads instances, and hands them to the binary or to a server."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _binary, _ids, _json, _options
from ._errors import BadInputError
from ._json import JsonObject
from ._messages import Match
from ._options import FilePath, TableOptions
from ._preferences import Preferences

if TYPE_CHECKING:
    from typing_extensions import Unpack

Instance = Mapping[str, Any]
"""A market in matchd's JSON form, as proto/matchd/v1/instance.proto defines it."""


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


@contextlib.contextmanager
def with_earlier_match_in_a_file(options: dict[str, object]) -> Iterator[dict[str, object]]:
    """Gives the options with any earlier Match as a file, which is how the binary takes one."""
    name = "after" if "after" in options else "keep"
    earlier = options.get(name)
    if not isinstance(earlier, Match):
        yield options
        return
    if not earlier.assignments:
        raise BadInputError(f"option {name}: the Match has no assignments; give one that solve or wait returned")

    document = {
        "assignments": [dataclasses.asdict(each, dict_factory=_with_ids_as_text) for each in earlier.assignments],
        "options": earlier.options or None,
        "instanceDigest": earlier.instance_digest,
        "history": earlier.history,
    }
    with tempfile.TemporaryDirectory(prefix="matchd-") as folder:
        path = Path(folder, "earlier.json")
        path.write_bytes(_json.encode(document))
        yield {**options, name: path}


def _with_ids_as_text(fields: list[tuple[str, object]]) -> JsonObject:
    return {name: _ids.text(value) if name in ("doctor", "hospital", "declined") else value for name, value in fields}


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
