"""What matchd returns. proto/matchd/v1 describes each field, under the same name."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Literal

from . import _frames
from ._json import JsonObject

if TYPE_CHECKING:
    import pandas

# An id is text, or an integer where `solve` was given one. A union would make every caller say which it expects.
DoctorId = Annotated[Any, "doctor"]
HospitalId = Annotated[Any, "hospital"]

Verdict = Literal[
    "VERDICT_UNSPECIFIED", "VERDICT_STABLE", "VERDICT_STABLE_IF_SUBSTITUTABLE", "VERDICT_UNKNOWN", "VERDICT_UNSTABLE"
]
State = Literal[
    "STATE_UNSPECIFIED",
    "STATE_QUEUED",
    "STATE_RUNNING",
    "STATE_WAITING",
    "STATE_SUCCEEDED",
    "STATE_FAILED",
    "STATE_CANCELLED",
]


@dataclass(frozen=True, slots=True)
class Applicant:
    """A doctor who ranks a callback hospital. `name` is empty if the market gives none."""

    id: str
    name: str = ""
    holds_place: bool = False


@dataclass(frozen=True, slots=True)
class AssignedPlace:
    """One of a doctor's several places."""

    hospital: HospitalId
    rank: int | None = None
    category: str | None = None
    admitted: bool = False


@dataclass(frozen=True, slots=True)
class Assignment:
    """Where one doctor goes. `hospital` is None if they are unplaced, and `rank` is the rank that they gave it.

    For a doctor who may take several places those are of the best, and `places` has them all.
    """

    doctor: DoctorId
    hospital: HospitalId | None = None
    rank: int | None = None
    filled: bool = False
    withdrawn: bool = False
    declined: HospitalId | None = None
    category: str | None = None
    contract: str | None = None
    places: list[AssignedPlace] = field(default_factory=list, hash=False)
    admitted: bool = False
    accepted: bool = False

    @property
    def hospitals(self) -> list[HospitalId]:
        """All their hospitals, best first."""
        if self.places or self.hospital is None:
            return [place.hospital for place in self.places]
        return [self.hospital]


@dataclass(frozen=True)
class Block:
    """A set that a hospital strictly prefers to what it has, and can get."""

    hospital: HospitalId = ""
    doctors: list[DoctorId] = field(default_factory=list)
    shared_cap: str = ""
    broken_rule: str = ""
    contracts: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CoupleBlock:
    """A pair of hospitals that a couple prefers to what it has, and that would take it."""

    doctors: list[DoctorId] = field(default_factory=list)
    hospitals: list[HospitalId] = field(default_factory=list)


@dataclass(frozen=True)
class Stability:
    """The audit of a matching."""

    verdict: Verdict = "VERDICT_UNSPECIFIED"
    blocks: list[Block] = field(default_factory=list)
    unproved: list[HospitalId] = field(default_factory=list)
    unwilling: list[DoctorId] = field(default_factory=list)
    over_caps: list[str] = field(default_factory=list)
    couple_blocks: list[CoupleBlock] = field(default_factory=list)
    none_exists: bool = False
    caps_under_floor: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class QueryCounts:
    """Queries put, by kind."""

    verify: int = 0
    compare: int = 0
    value: int = 0
    choose: int = 0
    round_trips: int = 0


@dataclass(frozen=True)
class RankCount:
    """How many doctors got a hospital that they gave a rank."""

    rank: int = 0
    doctors: int = 0


@dataclass(frozen=True)
class Summary:
    """A match in totals. `optimal` and `placed_bound` are set with an objective."""

    doctors: int = 0
    hospitals: int = 0
    placed: int = 0
    unplaced: int = 0
    ranks: list[RankCount] = field(default_factory=list)
    rounds: int = 0
    proposals: int = 0
    critical_sets: int = 0
    filled: int = 0
    withdrawn: int = 0
    declined: int = 0
    repair_moves: int = 0
    fewest_blocks: int | None = None
    optimal: bool | None = None
    placed_bound: int | None = None
    placeable: int | None = None
    hint: str | None = None
    by_places: list[int] = field(default_factory=list)
    admitted: int = 0
    accepted: int = 0


@dataclass(frozen=True)
class Failure:
    """Why a match failed. `evidence` holds the journal's entries that show a contradiction."""

    code: int = 0
    message: str = ""
    reason: str = ""
    evidence: list[JsonObject] = field(default_factory=list)


@dataclass(frozen=True)
class SimulationProgress:
    """How far a stored simulation has got."""

    draws: int = 0
    done: int = 0
    other_digest: str = ""


@dataclass(frozen=True)
class MatchLabels:
    """What a stored match is called, which it came from, and when it was published."""

    name: str = ""
    based_on: str = ""
    note: str = ""
    publish_time: str | None = None


@dataclass(frozen=True)
class StandIn:
    """A callback hospital that the organiser `closed`, or else gave an order for."""

    hospital: str = ""
    closed: bool = False


@dataclass(frozen=True)
class Match:
    """A run of an instance, and its result once it has one. A result may be unstable: read its `verdict`."""

    id: str = ""
    state: State = "STATE_UNSPECIFIED"
    assignments: list[Assignment] = field(default_factory=list)
    stability: Stability = field(default_factory=Stability)
    summary: Summary = field(default_factory=Summary)
    warnings: list[str] = field(default_factory=list)
    closed_hospitals: list[HospitalId] = field(default_factory=list)
    queries: QueryCounts = field(default_factory=QueryCounts)
    hospital_queries: dict[HospitalId, QueryCounts] = field(default_factory=dict)
    options: JsonObject = field(default_factory=dict)
    instance_id: str = ""
    instance_digest: str = ""
    error: Failure | None = None
    matchd_version: str = ""
    create_time: str | None = None
    end_time: str | None = None
    waiting_for: list[str] = field(default_factory=list)
    answer_deadline: str | None = None
    host_tokens: dict[str, str] = field(default_factory=dict, repr=False)
    truncated: bool = False
    history: JsonObject | None = field(default=None, repr=False)
    simulation: SimulationProgress | None = None
    labels: MatchLabels | None = None
    stand_ins: list[StandIn] = field(default_factory=list)

    @property
    def verdict(self) -> Verdict:
        """What the audit proved."""
        return self.stability.verdict

    @property
    def has_ended(self) -> bool:
        """Whether it has succeeded, failed or been cancelled."""
        return self.state in ("STATE_SUCCEEDED", "STATE_FAILED", "STATE_CANCELLED")

    def by_doctor(self) -> dict[DoctorId, HospitalId | None]:
        """Returns each doctor's best hospital, or None for the unplaced."""
        return {assignment.doctor: assignment.hospital for assignment in self.assignments}

    def by_hospital(self) -> dict[HospitalId, list[DoctorId]]:
        """Returns the doctors of each hospital that took any."""
        doctors: dict[HospitalId, list[DoctorId]] = {}
        for assignment in self.assignments:
            for hospital in assignment.hospitals:
                held = doctors.setdefault(hospital, [])
                held.append(assignment.doctor)
        return doctors

    def to_frame(self) -> pandas.DataFrame:
        """Returns a row for each place, and for each doctor with none: doctor, hospital, rank, category, contract."""
        rows = [(each, place) for each in self.assignments for place in each.places or [_only_place(each)]]
        return _frames.frame(
            {
                "doctor": [assignment.doctor for assignment, _ in rows],
                "hospital": [place.hospital for _, place in rows],
                "rank": [place.rank for _, place in rows],
                "category": [place.category for _, place in rows],
                "contract": [assignment.contract for assignment, _ in rows],
            }
        )


def _only_place(assignment: Assignment) -> AssignedPlace:
    return AssignedPlace(assignment.hospital, assignment.rank, assignment.category)


@dataclass(frozen=True)
class Terms:
    """A market's own words for the two sides, such as "student" and "project"."""

    doctor: str = ""
    doctors: str = ""
    hospital: str = ""
    hospitals: str = ""
    priorities: dict[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class StoredInstance:
    """Describes an instance that a server holds."""

    id: str = ""
    digest: str = ""
    doctor_count: int = 0
    hospital_count: int = 0
    callback_count: int = 0
    shared_cap_count: int = 0
    couple_count: int = 0
    minimum_count: int = 0
    title: str = ""
    terms: Terms | None = None
    create_time: str | None = None
    warnings: list[str] = field(default_factory=list)
    categories_count: int = 0
    cutoff_ties_count: int = 0
    salaries_count: int = 0
    contracts_count: int = 0
    several_places_count: int = 0
    floor_count: int = 0
    round: int | None = None
    options: JsonObject | None = field(default=None, hash=False)


@dataclass(frozen=True)
class CategoryResult:
    """What a match gave one category of a hospital's seats."""

    id: str = ""
    seats: int = 0
    borrowed: int = 0
    lent: int = 0
    placed: int = 0
    cutoff: int | None = None
    score_cutoff: float | None = None
    priority_cutoff: str | None = None


@dataclass(frozen=True)
class HospitalResult:
    """What a match gave one hospital."""

    hospital: str = ""
    placed: int = 0
    capacity: int | None = None
    cutoff: int | None = None
    queries: QueryCounts = field(default_factory=QueryCounts)
    verdict: Verdict = "VERDICT_UNSPECIFIED"
    block: Block | None = None
    closed: bool = False
    shared_cap: str = ""
    score_cutoff: float | None = None
    priority_cutoff: str | None = None
    categories: list[CategoryResult] = field(default_factory=list, hash=False)
    admitted: int = 0


@dataclass(frozen=True)
class WaitingPosition:
    """A doctor's place in a queue. `list` is a category, the tag of a reserve, or "" for the hospital's own."""

    list: str = ""
    position: int = 0
    length: int = 0


@dataclass(frozen=True)
class Rejection:
    """Why one hospital did not take a doctor, as a constant `reason` and as `text` addressed to them."""

    hospital: str = ""
    rank: int = 0
    reason: str = ""
    text: str = ""
    seats: int | None = None
    cutoff: int | None = None
    hospital_rank: int | None = None
    tag: str = ""
    lottery_number: str = ""
    lottery_cutoff: str = ""
    set_size: int = 0
    members: list[str] = field(default_factory=list)
    shared_cap: str = ""
    secured_seats: int = 0
    pair: list[str] = field(default_factory=list)
    partner: bool = False
    objective: str | None = None
    score: float | None = None
    score_cutoff: float | None = None
    contract: str | None = None
    priority: str | None = None
    priority_cutoff: str | None = None
    categories: list[CategoryResult] = field(default_factory=list)
    clash: str | None = None
    held: list[str] = field(default_factory=list)
    member: str | None = None
    waiting: list[WaitingPosition] = field(default_factory=list)
    draw_position: int | None = None
    draw_taken: int | None = None
    of_first_round: bool = False


@dataclass(frozen=True)
class Explanation:
    """Why a doctor did not get each hospital that they ranked higher."""

    assignment: Assignment
    text: str = ""
    rejections: list[Rejection] = field(default_factory=list)
