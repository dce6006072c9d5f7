"""Draws a market's lottery many times, with no server to start."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from . import _instances, _json, _options, _rankings
from ._errors import BadInputError
from ._instances import Instance
from ._messages import DoctorId, HospitalId
from ._odds import Simulation
from ._options import FilePath, SolveOptions
from ._rankings import Rankings

if TYPE_CHECKING:
    from typing_extensions import Unpack


def simulate(
    instance: Instance | FilePath | Rankings | None = None,
    hospital_rankings: Rankings | None = None,
    *,
    draws: int = 1000,
    versus: Instance | FilePath | None = None,
    versus_options: SolveOptions | None = None,
    what_if: Sequence[HospitalId] | None = None,
    doctor: DoctorId | None = None,
    tags: Sequence[str] | None = None,
    score: float | None = None,
    report: FilePath | None = None,
    **options: Unpack[SolveOptions],
) -> Simulation:
    """Solves and audits a market for many seeds, and gives everyone's chances. The market is as in `solve`.

    `versus` is a second market, and `versus_options` the options that differ, to compare on the same draws.

    `what_if` is a ranking, and asks only for the chances of the `doctor` who gives it. A newcomer may have `tags`,
    with "hospital=tag" for one that counts only there, and a `score`. `report` is where to write an HTML page.
    """
    given = _options.checked(options, SolveOptions)
    market, ids = _rankings.market_of(instance, hospital_rankings, given)
    own = {"draws": draws, "what_if": what_if, "doctor": doctor, "tags": tags, "score": score, "report": report}
    given |= {name: value for name, value in own.items() if value is not None}
    differing = _options.to_flags(_options.checked(versus_options or {}, SolveOptions))
    given["versus_flag"] = [flag.removeprefix("--") for flag in differing]

    with contextlib.ExitStack() as stack:
        if isinstance(versus, Mapping):
            given["versus"] = _written(versus, "versus.json", stack)
        elif isinstance(versus, str | os.PathLike):
            given["versus"] = versus
        elif versus is not None:
            raise BadInputError(f"versus is a {type(versus).__name__}, and not a dict or a path")
        if isinstance(market, Mapping) and differing and versus is None:  # it may have to be read twice
            market = _written(market, "market.json", stack)
        given = stack.enter_context(_instances.with_earlier_match_in_a_file(given))
        output = _instances.run_on(market, "simulate", {**given, "format": "json"})

    warnings = list(dict.fromkeys(output.warnings + output.document.get("warnings", [])))
    return ids.restore(_json.decode(Simulation, {**output.document, "warnings": warnings}))


def _written(instance: Instance, name: str, stack: contextlib.ExitStack) -> Path:
    _instances.require_market(instance)
    path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="matchd-")), name)
    path.write_bytes(_instances.encode(instance))
    return path
