"""Options in the command line's spelling, and their translation to flags and to the API's Options."""

import difflib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict

from ._arrays import Array
from ._errors import BadInputError
from ._json import JsonObject, camel_case
from ._messages import DoctorId, HospitalId, Match

FilePath = str | os.PathLike[str]


class RunOptions(TypedDict, total=False):
    """How to run a match. `run_timeout` is in seconds."""

    tie_break: Literal["single", "multiple", "listed"] | None
    seed: str | int | None
    proposer: Literal["doctors", "hospitals"] | None
    objective: Literal["none", "most-placed", "most-first-choices", "fewest-last-choices"] | None
    algorithm: Literal["auto", "insertion", "paper"] | None
    fill: bool | None
    max_queries: int | None
    max_search_steps: int | None
    max_repair_steps: int | None
    run_timeout: float | None


class TableOptions(TypedDict, total=False):
    """How to read tables. `matchd solve --help` describes each."""

    doctors: FilePath | None
    hospitals: FilePath | None
    capacities: FilePath | None
    matrix: Literal["auto", "scores", "ranks"] | None
    strict: bool | None
    encoding: str | None
    doctor_column: str | None
    hospital_column: str | None
    capacity_column: str | None
    score_column: str | None
    lower_score_first: bool | None
    tag_columns: Sequence[str] | None
    choice_columns: Sequence[str] | None
    default_capacity: int | None
    ignore: Sequence[str] | None


class ChangeOptions(TypedDict, total=False):
    """What has changed since a result was published.

    `seats` maps an id to a number, or to text such as "+1". `admit` maps a doctor to the hospital of their appeal.
    """

    after: Match | FilePath | None
    keep: Match | FilePath | None
    replies: FilePath | None
    accept: Sequence[DoctorId] | None
    admit: Mapping[DoctorId, HospitalId] | None
    withdraw_doctor: Sequence[DoctorId] | None
    withdraw_hospital: Sequence[HospitalId] | None
    decline: Sequence[DoctorId] | None
    seats: Mapping[HospitalId, int | str] | Sequence[int] | Array | int | None


class SolveOptions(RunOptions, TableOptions, ChangeOptions, total=False):
    """All that `solve` takes."""


_ENUMS: dict[str, dict[str, str]] = {
    "tie_break": {
        "single": "TIE_BREAK_SINGLE_LOTTERY",
        "multiple": "TIE_BREAK_MULTIPLE_LOTTERIES",
        "listed": "TIE_BREAK_LISTED",
    },
    "proposer": {"doctors": "PROPOSER_DOCTORS", "hospitals": "PROPOSER_HOSPITALS"},
    "objective": {
        "none": "OBJECTIVE_UNSPECIFIED",
        "most-placed": "OBJECTIVE_MOST_PLACED",
        "most-first-choices": "OBJECTIVE_MOST_FIRST_CHOICES",
        "fewest-last-choices": "OBJECTIVE_FEWEST_LAST_CHOICES",
    },
    "algorithm": {"auto": "ALGORITHM_AUTO", "insertion": "ALGORITHM_INSERTION", "paper": "ALGORITHM_PAPER"},
}

# The command line splits each of these at commas, as a row of CSV.
_COMMA_SEPARATED = {"tag_columns", "choice_columns", "withdraw_doctor", "withdraw_hospital", "decline", "accept"}
_COMMA_SEPARATED |= {"what_if", "tags"}
_REPEATED = ("ignore", "versus_flag")
_TABLE_FILES = ("doctors", "hospitals", "capacities")
_FLAG = re.compile(r"(?<![\w/-])--([a-z][a-z-]*)")


def checked(options: Mapping[str, object], kind: type) -> dict[str, object]:
    """Returns the options that are not None. It refuses a name that the kind of options lacks, or an unknown choice."""
    known = _names(kind)
    for name in options:
        if name not in known:
            similar = difflib.get_close_matches(name, known, n=1)
            advice = f"did you mean {similar[0]}?" if similar else f"the options are {', '.join(known)}"
            raise BadInputError(f"unknown option {name}; {advice}")

    given = {name: value for name, value in options.items() if value is not None}
    for name, choices in _ENUMS.items():
        if name in given and str(given[name]) not in choices:
            raise BadInputError(f"option {name}: {given[name]!r} is not one of {', '.join(choices)}")
    for name in _TABLE_FILES:
        if name in given and not isinstance(given[name], str | os.PathLike):
            raise BadInputError(
                f"option {name} is the path of a table, and not a {type(given[name]).__name__}; "
                "give rankings by position, as in solve(doctors, hospitals, seats=...)"
            )
    return given


def only(options: Mapping[str, object], kind: type) -> dict[str, object]:
    """Returns the options of one kind."""
    return {name: value for name, value in options.items() if name in _names(kind)}


def _names(kind: type) -> list[str]:
    return list(kind.__annotations__)


def to_api(options: Mapping[str, object]) -> JsonObject:
    """Translates checked options of a run to the API's Options."""
    translated: JsonObject = {}
    for name, value in options.items():
        if name in _ENUMS:
            translated[camel_case(name)] = _ENUMS[name][str(value)]
        elif name.endswith("_timeout"):
            translated[camel_case(name)] = duration(name, value)
        elif name == "seed":
            translated[name] = str(value)
        else:
            translated[camel_case(name)] = value
    return translated


def to_flags(options: Mapping[str, object]) -> list[str]:
    """Translates checked options to the command line's flags."""
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        flags += [f"{flag}={text}" for text in _flag_values(name, value)]
    return flags


def respell_flags(message: str) -> str:
    """Names the flags in one of the binary's messages as the options that stand for them."""

    def respell(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return name if name in (*_names(SolveOptions), "draws", "what_if", "score", "tags") else flag[0]

    return _FLAG.sub(respell, message)


def _flag_values(name: str, value: object) -> list[str]:
    """Returns a value for each time that the flag is to be given."""
    if name.endswith("_timeout"):
        return [duration(name, value)]
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if name == "seats":
        if not isinstance(value, Mapping):
            raise BadInputError(f"option seats: {value!r} is not a dict of seats by id, which an instance needs")
        return [f"{hospital}={seats}" for hospital, seats in value.items()]
    if name == "admit":
        if not isinstance(value, Mapping):
            raise BadInputError(f"option admit: {value!r} is not a dict of hospitals by doctor")
        return [f"{doctor}={hospital}" for doctor, hospital in value.items()]
    if name not in _COMMA_SEPARATED and name not in _REPEATED:
        return [str(value)]

    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if name in _COMMA_SEPARATED:
        return [_csv_field(str(item)) for item in items]
    return [str(item) for item in items]


def _csv_field(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def duration(name: str, seconds: object) -> str:
    """Writes a duration in a form that both the command line and the API read."""
    if not isinstance(seconds, int | float):
        raise BadInputError(f"option {name}: {seconds!r} is not a number of seconds")
    return f"{seconds:.6f}s"
