"""Time one small market from Python, by matchd and two libraries in turn, in a process that has all three."""

# mypy: disable-error-code="import-not-found,import-untyped"

import argparse
import random
import statistics
import sys
import time
from collections.abc import Callable

import algmatch
from libraries import DEEP_RECURSION
from market import Matching
from matching.games import HospitalResident

import matchd

Rankings = dict[int, list[int]]
SEATS = 10
CHOICES = 5


def draw_market(size: int) -> tuple[Rankings, Rankings]:
    generator = random.Random(1)
    hospitals = range(1, size // SEATS + 1)
    of_doctors = {d: generator.sample(hospitals, CHOICES) for d in range(1, size + 1)}
    applicants = {h: [d for d, ranking in of_doctors.items() if h in ranking] for h in hospitals}
    return of_doctors, {h: generator.sample(doctors, len(doctors)) for h, doctors in applicants.items()}


def by_matchd(doctors: Rankings, hospitals: Rankings) -> Matching:
    return {(d, h) for d, h in matchd.solve(doctors, hospitals, seats=SEATS).by_doctor().items() if h}


def by_matching(doctors: Rankings, hospitals: Rankings) -> Matching:
    game = HospitalResident.create_from_dictionaries(doctors, hospitals, dict.fromkeys(hospitals, SEATS))
    return {(doctor.name, hospital.name) for hospital, held in game.solve().items() for doctor in held}


def by_algmatch(doctors: Rankings, hospitals: Rankings) -> Matching:
    with_seats = {h: {"capacity": SEATS, "preferences": ranking} for h, ranking in hospitals.items()}
    problem = algmatch.HospitalResidentsProblem(dictionary={"residents": doctors, "hospitals": with_seats})
    return {(int(d[1:]), int(h[1:])) for d, h in problem.get_stable_matching()["resident_sided"].items() if h}


SOLVERS: dict[str, Callable[[Rankings, Rankings], Matching]] = {
    "matchd": by_matchd,
    "matching": by_matching,
    "algmatch": by_algmatch,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--doctors", type=int, default=100)
    parser.add_argument("--runs", type=int, default=200)
    arguments = parser.parse_args()
    sys.setrecursionlimit(DEEP_RECURSION)
    doctors, hospitals = draw_market(arguments.doctors)

    times: dict[str, list[float]] = {name: [] for name in SOLVERS}
    results = set()
    for _ in range(arguments.runs):
        for name, solve in SOLVERS.items():
            start = time.perf_counter()
            results.add(frozenset(solve(doctors, hospitals)))
            times[name].append(1000 * (time.perf_counter() - start))
    if len(results) != 1:
        sys.exit("the matchings differ")

    print("| Library | First solve, ms | Median ms |\n|---|---|---|")
    for name, taken in times.items():
        print(f"| `{name}` | {taken[0]:.1f} | {statistics.median(taken):.1f} |")


if __name__ == "__main__":
    main()
