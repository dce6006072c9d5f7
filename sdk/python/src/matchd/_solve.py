"""Solves a market with no server to start."""

from __future__ import annotations

import contextlib
import dataclasses
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

from . import _instances, _json, _options
from ._errors import BadInputError
from ._instances import Instance, Ranking
from ._local_server import local_server
from ._messages import Match
from ._options import ChangeOptions, FilePath, RunOptions, SolveOptions, TableOptions
from ._preferences import Choose, Preferences, as_hosts

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve(
    instance: Instance | FilePath | None = None,
    hospital_rankings: Mapping[str, Ranking | Preferences | Choose] | None = None,
    *,
    hosts: Mapping[str, Preferences | Choose] | None = None,
    **options: Unpack[SolveOptions],
) -> Match:
    """Finds a matching and audits it. An unstable result is returned too, so read its `verdict`.

    `instance` is a dict in matchd's JSON form, or the path of JSON, a workbook or a folder of tables. With
    `hospital_rankings` it is the doctors' rankings, and the option `seats` is as in `from_rankings`. It may be
    left out if the options `doctors` and `hospitals` name the tables.

    `hosts` gives some hospitals, by id, as functions that replace their oracles and run in the calling thread.

    The options are the flags of `matchd solve`, with "_" for "-". Bad input raises BadInputError.
    """
    given = _options.checked(options, SolveOptions)
    functions = as_hosts(hosts or {})
    if hospital_rankings is not None:
        seats = cast("Mapping[str, int] | int", given.pop("seats", 1))
        instance = _instances.from_rankings(cast("Mapping[str, Ranking]", instance), hospital_rankings, seats)
        functions = {**as_hosts(_functions_among(hospital_rankings)), **functions}

    with _kept_in_a_file(given) as given:
        if functions:
            return _solve_with_hosts(instance, functions, given)
        output = _instances.run_on(instance, "solve", {**given, "format": "json"})
    return _with_warnings(_json.decode(Match, output.document), output.warnings)


def _functions_among(hospitals: Mapping[str, Ranking | Preferences | Choose]) -> dict[str, Preferences | Choose]:
    return {name: given for name, given in hospitals.items() if isinstance(given, Preferences) or callable(given)}


@contextlib.contextmanager
def _kept_in_a_file(options: dict[str, object]) -> Iterator[dict[str, object]]:
    """Gives the options with any earlier Match as a file, which is how the binary takes one."""
    name = "after" if "after" in options else "keep"
    earlier = options.get(name)
    if not isinstance(earlier, Match):
        yield options
        return
    if not earlier.assignments:
        raise BadInputError(f"option {name}: the Match has no assignments; give one that solve or wait returned")

    document = {
        "assignments": [dataclasses.asdict(assignment) for assignment in earlier.assignments],
        "options": earlier.options or None,
        "instanceDigest": earlier.instance_digest,
        "history": earlier.history,
    }
    with tempfile.TemporaryDirectory(prefix="matchd-") as folder:
        path = Path(folder, "earlier.json")
        path.write_bytes(_json.encode(document))
        yield {**options, name: path}


def _solve_with_hosts(
    instance: Instance | FilePath | None, hosts: Mapping[str, Preferences], options: Mapping[str, object]
) -> Match:
    """Runs a stored match on a private server, since only those have callbacks."""
    warnings: list[str] = []
    if not isinstance(instance, Mapping):
        read = _instances.run_on(instance, "convert", _options.only(options, TableOptions))
        instance = read.document
        warnings = read.warnings
    hosted = _instances.with_callbacks(instance, hosts)
    changed = _instances.run_on(hosted, "convert", _options.only(options, ChangeOptions))

    with local_server() as client:
        stored = client.upload(changed.document)
        started = client.start(stored.id, **cast(RunOptions, _options.only(options, RunOptions)))
        client.host_all(started.id, hosts)
        match = client.wait(started.id)
    return _with_warnings(match, warnings + changed.warnings)


def _with_warnings(match: Match, warnings: list[str]) -> Match:
    """Adds the warnings from reading the input, such as the repairs of tables."""
    distinct = dict.fromkeys(warnings + match.warnings)
    return dataclasses.replace(match, warnings=list(distinct))
