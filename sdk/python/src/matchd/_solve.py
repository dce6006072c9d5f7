"""Solves a market with no server to start."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from . import _ids, _instances, _json, _options, _rankings
from ._instances import Instance
from ._local_server import local_server
from ._messages import HospitalId, Match
from ._options import ChangeOptions, FilePath, RunOptions, SolveOptions, TableOptions
from ._preferences import Choose, Preferences, as_hosts
from ._rankings import Rankings

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve(
    instance: Instance | FilePath | Rankings | None = None,
    hospital_rankings: Rankings | None = None,
    *,
    hosts: Mapping[HospitalId, Preferences | Choose] | None = None,
    **options: Unpack[SolveOptions],
) -> Match:
    """Finds a matching and audits it. An unstable result is returned too, so read its `verdict`.

    `instance` is a dict in matchd's JSON form, or the path of JSON, a workbook or a folder of tables. With
    `hospital_rankings` it is the doctors' rankings, and those, `seats` and `matrix` are as in `from_rankings`. It may
    be left out if the options `doctors` and `hospitals` name the tables.

    `hosts` gives some hospitals, by id, as functions that replace their oracles and run in the calling thread.

    The options are the flags of `matchd solve`, with "_" for "-". Bad input raises BadInputError.
    """
    given = _options.checked(options, SolveOptions)
    market, ids = _rankings.market_of(instance, hospital_rankings, given)
    functions = {**as_hosts(_functions_among(hospital_rankings)), **as_hosts(hosts or {})}
    by_text = {_ids.text(hospital) or hospital: ids.for_host(each) for hospital, each in functions.items()}

    with _instances.with_earlier_match_in_a_file(given) as given:
        if functions:
            return ids.restore(_solve_with_hosts(market, by_text, given))
        output = _instances.run_on(market, "solve", {**given, "format": "json"})
    return ids.restore(_with_warnings(_json.decode(Match, output.document), output.warnings))


def _functions_among(hospitals: Rankings | None) -> dict[str, Preferences | Choose]:
    if not isinstance(hospitals, Mapping):
        return {}
    return {name: given for name, given in hospitals.items() if isinstance(given, Preferences) or callable(given)}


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
