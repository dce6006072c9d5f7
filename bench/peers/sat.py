"""Decide hard markets with python-sat and with matchd, and print a row of Markdown for each. They must agree.

The formula here owes nothing to matchd's: it is the definition of a block, with a unary counter at each hospital. So it
is also a second opinion on `noneExists`. It takes strict rankings, minimums and couples, from `matchd generate`.
"""

# mypy: disable-error-code="import-not-found,import-untyped"

import argparse
import itertools
import json
import subprocess
import threading
import time
from collections import defaultdict
from dataclasses import dataclass

from pysat.solvers import Minisat22

TRUE = 1

Option = list[tuple[str, str]]
"""The doctors whom a choice places, each with their hospital."""


@dataclass
class Hospital:
    seats: int
    minimum: int
    place: dict[str, int]
    """Of each doctor in its ranking."""


class Formula:
    def __init__(self, hospitals: dict[str, Hospital], lists: list[list[Option]], singles: int) -> None:
        self.solver = Minisat22(bootstrap_with=[[TRUE]])
        self.numbers = itertools.count(TRUE + 1)
        self.hospitals = hospitals
        lists = [[o for o in options if all(d in hospitals[h].place for d, h in o)] for options in lists]
        taken_by: dict[str, dict[str, list[int]]] = {h: defaultdict(list) for h in hospitals}
        reach: dict[str, list[int]] = {h: [] for h in hospitals}
        wants: list[tuple[int, Option]] = []
        for number, options in enumerate(lists):
            has_better = -TRUE
            for option in options:
                is_taken = next(self.numbers)
                self.solver.add_clause([-is_taken, -has_better])
                for doctor, h in option:
                    taken_by[h][doctor].append(is_taken)
                    if number < singles:
                        reach[h].append(-has_better)
                has_better = self.any([has_better, is_taken])
                wants.append((-has_better, option))

        self.held = {
            h: {d: self.any(by[d]) for d in sorted(by, key=hospitals[h].place.__getitem__)}
            for h, by in taken_by.items()
        }
        self.counts = {h: self.count(list(held.values()), hospitals[h].seats + 1) for h, held in self.held.items()}
        for h, hospital in hospitals.items():
            at_least = self.counts[h][-1]
            self.solver.add_clause([-at_least[hospital.seats + 1]])
            self.solver.add_clause([-at_least[1], at_least[hospital.minimum]])
            if hospital.minimum > 1:
                self.solver.add_clause([at_least[1], -self.count(reach[h], hospital.minimum)[-1][-1]])
        for is_wanted, option in wants:
            refusals = [self.refuses(h, [d for d, to in option if to == h]) for h in sorted({h for _, h in option})]
            self.solver.add_clause([-is_wanted, *refusals])

    def any(self, literals: list[int]) -> int:
        some = next(self.numbers)
        self.solver.append_formula([[-some, *literals], *([-each, some] for each in literals)])
        return some

    def count(self, literals: list[int], most: int) -> list[list[int]]:
        """Row i, column k says that at least k of the first i are true."""
        rows = [[TRUE] + [-TRUE] * most]
        for each in literals:
            last = rows[-1]
            rows.append([TRUE] + [self.any([last[k], -self.any([-last[k - 1], -each])]) for k in range(1, most + 1)])
        return rows

    def refuses(self, h: str, coming: list[str]) -> int:
        hospital = self.hospitals[h]
        order = list(self.held[h])
        worst = max(order.index(d) for d in coming)
        needed = hospital.seats - len(coming) + 1
        if needed <= 0:
            return TRUE
        if len(coming) == 1:
            is_full = self.counts[h][worst][needed]
        else:
            is_full = self.count([self.held[h][d] for d in order[:worst] if d not in coming], needed)[-1][needed]
        return self.any([is_full, -self.counts[h][-1][1]]) if len(coming) < hospital.minimum else is_full


def formula_of(text: bytes) -> Formula:
    instance = json.loads(text)
    hospitals = {}
    for h in instance["hospitals"]:
        ranked = h["oracle"]["ranked"]
        place = {doctor: i for i, doctor in enumerate(ranked.get("ranking", []))}
        hospitals[h["id"]] = Hospital(ranked["capacity"], ranked.get("minimum", 0), place)
    singles = [[[(d["id"], h)] for h in d.get("ranking", [])] for d in instance["doctors"]]
    families = [
        [[(d, h) for d, h in zip(family["doctors"], pair["hospitals"], strict=True) if h] for pair in family["ranking"]]
        for family in instance.get("couples", [])
    ]
    return Formula(hospitals, singles + families, len(singles))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rule", choices=["minimums", "couples", "all-couples"])
    parser.add_argument("--matchd", default="./matchd", help="the path of matchd")
    parser.add_argument("--doctors", default="400")
    parser.add_argument("--seeds", nargs="+", default=["1"])
    parser.add_argument("--seconds", type=float, default=60, help="how long python-sat may take")
    arguments = parser.parse_args()
    for seed in arguments.seeds:
        flags = ["--doctors", arguments.doctors, "--seed", seed, "--with", arguments.rule]
        market = subprocess.check_output([arguments.matchd, "generate", *flags])
        start = time.perf_counter()
        solved = subprocess.run(
            [arguments.matchd, "solve", "-", "--format", "json"], input=market, capture_output=True, check=False
        )
        ours_took = time.perf_counter() - start
        stability = json.loads(solved.stdout)["stability"]
        ours = True if stability["verdict"] == "VERDICT_STABLE" else False if stability.get("noneExists") else None

        solver = formula_of(market).solver
        timer = threading.Timer(arguments.seconds, solver.interrupt)
        timer.start()
        start = time.perf_counter()
        theirs = solver.solve_limited(expect_interrupt=True)
        theirs_took = time.perf_counter() - start
        timer.cancel()

        words = {True: "Stable", False: "None exists", None: "Undecided"}
        print(
            f"| `{' '.join(flags)}` | {words[theirs]} | {theirs_took:.2f} | {words[ours]} | {ours_took:.2f} |",
            flush=True,
        )
        if {ours, theirs} == {True, False}:
            raise SystemExit("they disagree")


if __name__ == "__main__":
    main()
