"""Stable matching where hospitals have preferences over sets of doctors.

`solve` and `simulate` need no server. `Client` talks to one, and `Client.host` answers for a hospital there.
"""

from importlib.metadata import version

from ._binary import binary_path
from ._client import Client
from ._errors import BadInputError, HostError, MatchdError, MatchEndedError, Problem, ServerError, UnavailableError
from ._instances import Instance, load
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
    SimulationProgress,
    Stability,
    State,
    StoredInstance,
    Summary,
    Terms,
    Verdict,
    WaitingPosition,
)
from ._odds import (
    Chance,
    Cutoff,
    CutoffSpread,
    DoctorOdds,
    Estimate,
    GroupOdds,
    HospitalOdds,
    Odds,
    PriorityOdds,
    Simulation,
)
from ._options import ChangeOptions, RunOptions, SolveOptions, TableOptions
from ._preferences import Choose, Preferences
from ._rankings import Ranking, Rankings, from_rankings
from ._simulate import simulate
from ._solve import solve

__version__ = version("matchd")

__all__ = [
    "Applicant",
    "AssignedPlace",
    "Assignment",
    "BadInputError",
    "Block",
    "CategoryResult",
    "Chance",
    "ChangeOptions",
    "Choose",
    "Client",
    "CoupleBlock",
    "Cutoff",
    "CutoffSpread",
    "DoctorOdds",
    "Estimate",
    "Explanation",
    "Failure",
    "GroupOdds",
    "HospitalOdds",
    "HospitalResult",
    "HostError",
    "Instance",
    "Match",
    "MatchEndedError",
    "MatchdError",
    "Odds",
    "Preferences",
    "PriorityOdds",
    "Problem",
    "QueryCounts",
    "RankCount",
    "Ranking",
    "Rankings",
    "Rejection",
    "RunOptions",
    "ServerError",
    "Simulation",
    "SimulationProgress",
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
    "simulate",
    "solve",
]
