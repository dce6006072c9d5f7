"""Stable matching where hospitals have preferences over sets of doctors.

`solve` needs no server. `Client` talks to one, and `Client.host` answers for a hospital there.
"""

from importlib.metadata import version

from ._binary import binary_path
from ._client import Client
from ._errors import BadInputError, HostError, MatchdError, MatchEndedError, Problem, ServerError, UnavailableError
from ._instances import Instance, Ranking, from_rankings, load
from ._local_server import local_server
from ._messages import (
    Applicant,
    AssignedPlace,
    Assignment,
    Block,
    CategoryResult,
    CoupleBlock,
    Explanation,
    Failure,
    HospitalResult,
    Match,
    QueryCounts,
    RankCount,
    Rejection,
    Stability,
    State,
    StoredInstance,
    Summary,
    Terms,
    Verdict,
    WaitingPosition,
)
from ._options import ChangeOptions, RunOptions, SolveOptions, TableOptions
from ._preferences import Choose, Preferences
from ._solve import solve

__version__ = version("matchd")

__all__ = [
    "Applicant",
    "AssignedPlace",
    "Assignment",
    "BadInputError",
    "Block",
    "CategoryResult",
    "ChangeOptions",
    "Choose",
    "Client",
    "CoupleBlock",
    "Explanation",
    "Failure",
    "HospitalResult",
    "HostError",
    "Instance",
    "Match",
    "MatchEndedError",
    "MatchdError",
    "Preferences",
    "Problem",
    "QueryCounts",
    "RankCount",
    "Ranking",
    "Rejection",
    "RunOptions",
    "ServerError",
    "SolveOptions",
    "Stability",
    "State",
    "StoredInstance",
    "Summary",
    "TableOptions",
    "Terms",
    "UnavailableError",
    "Verdict",
    "WaitingPosition",
    "binary_path",
    "from_rankings",
    "load",
    "local_server",
    "solve",
]
