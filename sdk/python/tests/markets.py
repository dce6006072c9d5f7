"""Seeded random markets, and hospitals' rankings as functions."""

import random

import matchd

SEATS = 3


def random_rankings(seed, doctor_count=20, hospital_count=3):
    draw = random.Random(seed)
    doctor_ids = [f"d{number}" for number in range(doctor_count)]
    hospital_ids = [f"h{number}" for number in range(hospital_count)]
    doctors = {doctor: draw.sample(hospital_ids, 2) for doctor in doctor_ids}
    hospitals = {hospital: draw.sample(doctor_ids, doctor_count) for hospital in hospital_ids}
    return doctors, hospitals


def as_functions(ranking, *kinds, **promises):
    """Returns the Preferences of a hospital that takes the best of a ranking, with some of its functions."""

    def choose(doctors):
        return sorted(doctors, key=ranking.index)[:SEATS]

    def verify(doctors):
        return len(doctors) <= SEATS

    def value(doctors):
        if len(doctors) > SEATS:
            return None
        return sum(2 ** (len(ranking) - ranking.index(doctor)) for doctor in doctors)

    def worth(doctors):
        return value(doctors) if verify(doctors) else -1

    def compare(a, b):
        return worth(a) - worth(b)

    functions = {"choose": choose, "verify": verify, "value": value, "compare": compare}
    return matchd.Preferences(**{kind: functions[kind] for kind in kinds}, **promises)
