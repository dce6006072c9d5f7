"""What a simulation returns. proto/matchd/v1/simulation.proto describes each field, under the same name."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from . import _frames
from ._json import JsonObject
from ._messages import DoctorId, HospitalId

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Estimate:
    """A mean over the draws, and its margin of error at 95%."""

    value: float = 0
    margin: float | None = None


@dataclass(frozen=True)
class GroupOdds:
    """How the doctors with one tag fare, or everyone if that is ""."""

    tag: str = ""
    doctors: int = 0
    placed: Estimate = field(default_factory=Estimate)
    first_choice: Estimate = field(default_factory=Estimate)
    mean_rank: Estimate | None = None


@dataclass(frozen=True, slots=True)
class Chance:
    """The chance of a place at a hospital, or of none if that is None."""

    hospital: HospitalId | None = None
    chance: float = 0

    def __post_init__(self) -> None:
        if self.hospital == "":  # which is how the API says it
            object.__setattr__(self, "hospital", None)


@dataclass(frozen=True, slots=True)
class DoctorOdds:
    """One doctor's chances, and those under the alternative."""

    doctor: DoctorId
    chances: list[Chance] = field(default_factory=list)
    other_chances: list[Chance] = field(default_factory=list)


@dataclass(frozen=True)
class PriorityOdds:
    """The chance of those who try for a hospital with one priority, or with none if that is ""."""

    priority: str = ""
    tried: float = 0
    chance: float = 0


@dataclass(frozen=True)
class Cutoff:
    """Where the last doctor who got in stood."""

    rank: int = 0
    score: float | None = None
    priority: str | None = None
    text: str = ""


@dataclass(frozen=True)
class CutoffSpread:
    """How a cutoff varies among the draws in which the seats were `full`."""

    category: str = ""
    full: float = 0
    hard: Cutoff | None = None
    usual: Cutoff | None = None
    easy: Cutoff | None = None


@dataclass(frozen=True)
class HospitalOdds:
    """What it takes to get in to one hospital."""

    hospital: HospitalId
    placed: float = 0
    priorities: list[PriorityOdds] = field(default_factory=list)
    cutoffs: list[CutoffSpread] = field(default_factory=list)


@dataclass(frozen=True)
class Odds:
    """What the draws of one market gave. Unstable draws count too, so read `stable_draws`."""

    instance_digest: str = ""
    options: JsonObject = field(default_factory=dict)
    stable_draws: int = 0
    unstable_draws: int = 0
    groups: list[GroupOdds] = field(default_factory=list)
    hospitals: list[HospitalOdds] = field(default_factory=list)


@dataclass(frozen=True)
class Simulation:
    """What many draws of the lottery gave. `other` and `differences` are those of an alternative."""

    draws: int = 0
    odds: Odds = field(default_factory=Odds)
    other: Odds | None = None
    differences: list[GroupOdds] = field(default_factory=list)
    doctors: list[DoctorOdds] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def by_doctor(self) -> dict[DoctorId, dict[HospitalId | None, float]]:
        """Returns each doctor's chance at each hospital, and under None their chance of no place."""
        return {odds.doctor: _by_hospital(odds.chances) for odds in self.doctors}

    def to_frame(self) -> pandas.DataFrame:
        """Returns the columns doctor, hospital and chance, and other_chance if there is an alternative."""
        columns: dict[str, list[object]] = {"doctor": [], "hospital": [], "chance": [], "other_chance": []}
        for odds in self.doctors:
            first = _by_hospital(odds.chances)
            other = _by_hospital(odds.other_chances)
            for hospital in first | other:
                row = (odds.doctor, hospital, first.get(hospital, 0.0), other.get(hospital, 0.0))
                for column, cell in zip(columns.values(), row, strict=True):
                    column.append(cell)
        if self.other is None:
            del columns["other_chance"]
        return _frames.frame(columns)


def _by_hospital(chances: list[Chance]) -> dict[HospitalId | None, float]:
    return {each.hospital: float(each.chance) for each in chances}
