"""The peers that are Python libraries. Each function prepares the market for its peer, and returns a run of it.

A run leaves out starting Python and reading the market, which favours the peer. Each library is imported only when it
is measured: they need different versions of NumPy, so no one environment has them all.
"""

# mypy: disable-error-code="import-not-found,import-untyped"

import contextlib
import copy
import io
import sys
from pathlib import Path

from market import Market, Matching
from programs import Run, joined

DEEP_RECURSION = 1_000_000


def supervisor_of_each_project(market: Market) -> dict[int, int]:
    return {project: s for s, supervisor in market.supervisors.items() for project in supervisor.projects}


def matching(market: Market) -> Run:
    """https://pypi.org/project/matching"""
    from matching.games import StudentAllocation

    sys.setrecursionlimit(DEEP_RECURSION)  # It copies its players, who all refer to one another.

    def run() -> Matching:
        game = StudentAllocation.create_from_dictionaries(
            student_prefs=market.rankings,
            supervisor_prefs={s: supervisor.ranking for s, supervisor in market.supervisors.items()},
            project_supervisors=supervisor_of_each_project(market),
            project_capacities={h: hospital.seats for h, hospital in market.hospitals.items()},
            supervisor_capacities={s: supervisor.seats for s, supervisor in market.supervisors.items()},
        )
        solved = game.solve(optimal="student")
        return {(student.name, project.name) for project, students in solved.items() for student in students}

    return run


def algmatch(market: Market) -> Run:
    """https://pypi.org/project/algmatch"""
    from algmatch import StudentProjectAllocation

    supervisor_of = supervisor_of_each_project(market)
    problem = {
        "students": market.rankings,
        "projects": {h: {"capacity": it.seats, "lecturer": supervisor_of[h]} for h, it in market.hospitals.items()},
        "lecturers": {s: {"capacity": it.seats, "preferences": it.ranking} for s, it in market.supervisors.items()},
    }

    def run() -> Matching:
        solved = StudentProjectAllocation(dictionary=problem, optimised_side="students").get_stable_matching()
        placed = solved["student_sided"].items()
        return {(int(student[1:]), int(project[1:])) for student, project in placed if project}

    return run


def matching_problems(market: Market, folder: Path) -> Run:
    """https://pypi.org/project/matchingproblems, for the most placed and then the least sum of ranks."""
    from matchingproblems.solver import Solver

    lines = [f"{len(market.rankings)} {len(market.hospitals)}"]
    lines += [f"{d}: {joined(ranking)}" for d, ranking in market.rankings.items()]
    lines += [f"{h}: 0: {hospital.seats}:" for h, hospital in market.hospitals.items()]
    problem = folder / "problem.txt"
    problem.write_text("\n".join(lines) + "\n")

    def run() -> Matching:
        solver = Solver(["-f", str(problem), "-na", "2", "-maxsize", "1", "-mincost", "2"])
        solver.solve(msg=False, timeLimit=None, threads=None, write=False)
        pairs = (pair for of_student in solver.model.pairs for pair in of_student)
        return {(pair.studentID, pair.projectID) for pair in pairs if pair.lp_var.varValue}

    return run


def or_tools(market: Market) -> Run:
    """The min-cost flow of https://pypi.org/project/ortools, for the most placed and then the least sum of ranks."""
    import numpy
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    # The sink is node 0. The doctors come next, and then the hospitals. An arc is its ends, capacity and cost.
    doctors = len(market.rankings)
    choices = [
        (d, doctors + h, 1, rank)
        for d, ranking in market.rankings.items()
        for h, rank in zip(ranking, market.ranks[d], strict=True)
    ]
    seats = [(doctors + h, 0, it.seats - it.floor, 0) for h, it in market.hospitals.items()]
    arcs = numpy.array(choices + seats).T
    # A hospital keeps its floor, and passes on the rest. That is enough where every place can be filled.
    kept = [-it.floor for it in market.hospitals.values()]
    supplies = numpy.array([-sum(market.places.values()) - sum(kept), *market.places.values(), *kept])

    def run() -> Matching:
        flow = SimpleMinCostFlow()
        flow.add_arcs_with_capacity_and_unit_cost(*arcs)
        flow.set_nodes_supplies(numpy.arange(len(supplies)), supplies)
        flow.solve_max_flow_with_min_cost()
        used = numpy.flatnonzero(flow.flows(numpy.arange(len(choices))))
        return set(zip(arcs[0][used].tolist(), (arcs[1][used] - doctors).tolist(), strict=True))

    return run


def school_choice(market: Market) -> Run:
    """https://github.com/TetherEducation/SchoolChoice_da. A doctor applies to each category of a hospital in turn."""
    import pandas as pd
    from schoolchoice_da import da

    vacancies = [
        {"program_id": h, "quota_id": q, "institution_id": h, "grade_id": 1, "regular_vacancies": category.seats}
        for h, hospital in market.hospitals.items()
        for q, category in enumerate(hospital.categories, start=1)
    ]
    standing = {
        (d, h): place / (len(hospital.ranking) + 1)
        for h, hospital in market.hospitals.items()
        for place, d in enumerate(hospital.ranking, start=1)
    }
    applications = [
        {"applicant_id": d, "program_id": h, "quota_id": q, "institution_id": h, "ranking_program": rank}
        | {"priority_profile_program": 1, "priority_number_quota": 1, "lottery_number_quota": standing[d, h]}
        for d, ranking in market.rankings.items()
        for rank, h in enumerate(ranking, start=1)
        for q, category in enumerate(market.hospitals[h].categories, start=1)
        if category.tags <= market.tags[d] and (d, h) in standing
    ]
    quotas = range(1, len(market.hospitals[1].categories) + 1)
    profile = {"priority_profile": 1, "priority_profile_sibling_transition": 1} | {f"priority_q{q}": 1 for q in quotas}
    order = ["priority_profile", "secured_enrollment_indicator", *(f"order_q{q}" for q in quotas)]
    tables = [
        pd.DataFrame(vacancies),
        pd.DataFrame([{"applicant_id": d, "grade_id": 1, "special_assignment": 0} for d in market.rankings]),
        pd.DataFrame(applications),
        pd.DataFrame([profile]),
        pd.DataFrame(columns=order),
    ]

    def run() -> Matching:
        with contextlib.redirect_stdout(io.StringIO()):
            placed = da(*(table.copy() for table in tables), check_inputs=False).dropna(subset="program_id")
        return set(zip(placed["applicant_id"], placed["program_id"].astype(int), strict=True))

    return run


def daycare_cp(market: Market) -> Run:
    """https://github.com/CyberAgentAILab/DaycareCP, on PYTHONPATH. It places the most that any stable matching does."""
    from CP_algo import CP

    no_daycare = 9999  # so the market must have fewer hospitals than this
    groups = [(couple.members, couple.ranking) for couple in market.couples]
    applied = {(d, h) for d, ranking in market.rankings.items() for h in ranking}
    applied |= {(d, h) for members, ranking in groups for pair in ranking for d, h in zip(members, pair, strict=True)}
    choices = [ranking for _, ranking in groups] + list(market.rankings.values())
    members_by_family = [members for members, _ in groups] + [[d] for d in market.rankings]
    families = {f: {"id": f, "children": members, "pref": choices[f]} for f, members in enumerate(members_by_family)}
    family_of = {d: f for f, members in enumerate(members_by_family) for d in members}
    newcomer = {"age": 0, "initial_daycare_id": None, "actual_daycare_id": None, "preference_list": ()}
    children = {d: newcomer | {"id": d, "family_id": f} for d, f in family_of.items()}

    daycares = {}
    for h, hospital in market.hospitals.items():
        listed = [d for d in hospital.ranking if (d, h) in applied]
        unlisted = [d for d in family_of if (d, h) in applied and d not in listed]  # who all tie, last
        daycares[h] = {
            "id": h,
            "recruiting_numbers_list": [hospital.seats, 0, 0, 0, 0, 0],
            "share_ages_list": [],
            "priority_child_id_list": listed + unlisted,
            "priority_score_list": [*range(len(listed) + 1, 1, -1), *(1 for _ in unlisted)],
        }

    def run() -> Matching:
        with contextlib.redirect_stdout(io.StringIO()):
            placed, _ = CP(*copy.deepcopy((children, daycares, families)), share_bool=False, search_depth=len(children))
        return {(d, outcome["CP"]) for d, outcome in placed.items() if outcome["CP"] != no_daycare}

    return run
