"""A market from `matchd generate`, with its doctors and hospitals numbered from 1, as the peers want them."""

import json
from dataclasses import dataclass, field
from pathlib import Path

NOWHERE = -1
"""The hospital of a member of a couple who stays unplaced."""

Matching = set[tuple[int, int]]
"""Each place, as its doctor and its hospital."""


@dataclass
class Category:
    seats: int
    tags: set[str]


@dataclass
class Hospital:
    seats: int
    ranking: list[int]
    categories: list[Category]
    floor: int


@dataclass
class Couple:
    members: list[int]
    ranking: list[list[int]]
    """Pairs of hospitals, best first."""


@dataclass
class Supervisor:
    projects: list[int]
    seats: int
    ranking: list[int]


@dataclass
class Market:
    rankings: dict[int, list[int]]
    """The ranking of each doctor who is not in a couple."""
    hospitals: dict[int, Hospital]
    couples: list[Couple]
    supervisors: dict[int, Supervisor]
    tags: dict[int, set[str]] = field(default_factory=dict)
    places: dict[int, int] = field(default_factory=dict)
    ranks: dict[int, list[int]] = field(default_factory=dict)
    """The rank of each entry of each ranking."""


def number(name: str) -> int:
    """Turn a generated id, such as d0 or h12, into a number."""
    return int(name[1:]) + 1 if name else NOWHERE


def numbers(names: list[str]) -> list[int]:
    return [number(name) for name in names]


def read_market(path: Path) -> Market:
    instance = json.loads(path.read_text())
    market = Market(rankings={}, hospitals={}, couples=[], supervisors={})

    for doctor in instance["doctors"]:
        if "ranking" in doctor:
            market.rankings[number(doctor["id"])] = numbers(doctor["ranking"])
            market.ranks[number(doctor["id"])] = doctor.get("ranks") or list(range(1, len(doctor["ranking"]) + 1))
        market.places[number(doctor["id"])] = doctor.get("places", 1)
        market.tags[number(doctor["id"])] = set(doctor.get("tags", []))
    for hospital in instance["hospitals"]:
        ranked = hospital["oracle"]["ranked"]
        categories = [Category(it["seats"], set(it.get("tags", []))) for it in ranked.get("categories", [])]
        ranking = numbers(ranked.get("ranking", []))
        market.hospitals[number(hospital["id"])] = Hospital(
            ranked["capacity"], ranking, categories, ranked.get("floor", 0)
        )
    for couple in instance.get("couples", []):
        pairs = [numbers(choice["hospitals"]) for choice in couple["ranking"]]
        market.couples.append(Couple(numbers(couple["doctors"]), pairs))
    for cap in instance.get("sharedCaps", []):
        ranking = numbers(cap.get("ranking", []))
        market.supervisors[number(cap["id"])] = Supervisor(numbers(cap["hospitals"]), cap["capacity"], ranking)
    return market


def simplify(path: Path) -> None:
    """Take out what no peer has: clashes, and the lending of empty seats."""
    instance = json.loads(path.read_text())
    categories = [it for hospital in instance["hospitals"] for it in hospital["oracle"]["ranked"].get("categories", [])]
    for category in categories:
        category.pop("spareTo", None)
    if instance.pop("clashes", None) or categories:
        path.write_text(json.dumps(instance, separators=(",", ":")))


def read_matching(csv: str) -> Matching:
    """Read what `matchd solve --format csv` prints."""
    rows = (line.split(",") for line in csv.splitlines()[1:])
    return {(number(row[0]), number(row[1])) for row in rows if row[1]}
