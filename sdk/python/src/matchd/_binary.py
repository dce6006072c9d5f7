"""Finds and runs the matchd binary that this package carries."""

import json
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import _options, _workers
from ._errors import BadInputError, MatchdError
from ._json import JsonObject

# Done, unstable, and verdict unknown. Each of these writes a result.
_EXITS_WITH_RESULT = (0, 3, 4)
# Bad input or a limit, and wrong usage.
_EXITS_OF_REFUSAL = (1, 2)
# How `matchd solve` refuses callback hospitals, with their ids.
_CALLBACKS_REFUSED = re.compile(r"hospitals: answering by callback needs a stored match[^:]*: (.*)")


def binary_path() -> Path:
    """Returns the path of the matchd binary in this package."""
    name = "matchd.exe" if sys.platform == "win32" else "matchd"
    path = Path(__file__).parent / "bin" / name
    if not path.is_file():
        raise MatchdError(f"{path} is missing: install the package with pip, from a wheel or a clone")
    return path


def environment() -> dict[str, str]:
    """Returns the environment without matchd's variables, each of which would set a flag unseen."""
    return {name: value for name, value in os.environ.items() if not name.startswith("MATCHD_")}


@dataclass(frozen=True)
class Output:
    """What a command wrote."""

    document: JsonObject
    warnings: list[str]


def run(arguments: Sequence[str], standard_input: bytes = b"") -> Output:
    """Runs a command that writes JSON."""
    finished = _workers.run(lambda: (binary_path(), environment()), arguments, standard_input)
    lines = finished.errors.splitlines()

    if finished.status in _EXITS_WITH_RESULT:
        warnings = [line.removeprefix("warning: ") for line in lines if line.startswith("warning: ")]
        return Output(json.loads(finished.output), [_options.respell_flags(warning) for warning in warnings])

    complaint = _complaint(lines)
    if complaint and finished.status in _EXITS_OF_REFUSAL:
        raise BadInputError(_in_python_terms(complaint))
    raise MatchdError("\n".join([f"matchd {arguments[0]} ended with status {finished.status}", *lines]))


def _in_python_terms(complaint: str) -> str:
    callbacks = _CALLBACKS_REFUSED.fullmatch(complaint)
    if callbacks:
        return f"each callback hospital needs a function, given as hosts={{id: function}}: {callbacks[1]}"
    return _options.respell_flags(complaint)


def _complaint(lines: list[str]) -> str:
    """Returns the error among the lines of standard error, without the notes before it or the pointer to --help."""
    for index, line in enumerate(lines):
        if line.startswith("matchd: "):
            kept = [rest for rest in lines[index:] if not rest.startswith("See 'matchd ")]
            return "\n".join(kept).removeprefix("matchd: ")
    return ""
