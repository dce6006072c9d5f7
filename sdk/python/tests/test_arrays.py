"""Integer ids, matrices, frames and series."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import matchd

LIKES = pd.DataFrame({"kelp": [0.9, 0.8, 0.7], "moss": [0.1, np.nan, 0.2]}, index=["ana", "ben", "cho"])
WANTED = pd.DataFrame({"kelp": [1.0, 2.5, 4.0], "moss": [3.0, 2.0, 1.5]}, index=["ana", "ben", "cho"])
EXPECTED = {"ana": "moss", "ben": None, "cho": "kelp"}


def test_integer_ids_come_back_as_integers_on_each_side_apart():
    doctors = {1: ["1", 7], np.int64(2): np.array([7]), "3": [7]}
    first = matchd.solve(doctors, {"1": [1], 7: [[2], "3", 1]}, seats={7: 1, "1": 1})
    assert first.by_doctor() == {1: "1", 2: 7, "3": None}
    assert [type(doctor) for doctor in first.by_doctor()] == [int, int, str]

    second = matchd.solve(doctors, {"1": [1], 7: [2, "3", 1]}, after=first, withdraw_doctor=[2])
    assert second.by_hospital() == {"1": [1], 7: ["3"]}


def test_a_function_is_offered_integers():
    match = matchd.solve({9: [0], 10: [0]}, {0: lambda doctors: sorted(doctors)[:1]})
    assert match.by_doctor() == {9: 0, 10: None}
    assert list(match.hospital_queries) == [0]


@pytest.mark.parametrize("seed", range(20))
def test_no_pair_would_rather_be_together_by_the_utilities(seed):
    random = np.random.default_rng(seed)
    likes = random.integers(0, 4, (7, 3)) * np.where(random.random((7, 3)) < 0.2, np.nan, 1)
    wanted = np.where(random.random((3, 7)) < 0.2, -np.inf, random.random((3, 7)))
    seats = random.integers(1, 3, 3)
    match = matchd.solve(likes, wanted, seats=seats)

    placed = match.by_doctor()
    assert list(placed) == list(range(7))
    for doctor, hospital in itertools.product(range(7), range(3)):
        held = match.by_hospital().get(hospital, [])
        is_acceptable = np.isfinite(likes[doctor, hospital]) and np.isfinite(wanted[hospital, doctor])
        assert len(held) <= seats[hospital]
        assert is_acceptable or doctor not in held
        would_move = placed[doctor] is None or likes[doctor, hospital] > likes[doctor, placed[doctor]]
        would_take = len(held) < seats[hospital] or wanted[hospital, doctor] > wanted[hospital, held].min()
        assert not (is_acceptable and would_move and would_take)


@pytest.mark.parametrize("wanted", [WANTED, WANTED.T, WANTED.iloc[::-1, ::-1], WANTED.convert_dtypes()])
def test_frames_go_by_their_labels(wanted):
    assert matchd.solve(LIKES.convert_dtypes(), wanted).by_doctor() == EXPECTED


def test_ranks_choices_and_one_score():
    assert matchd.solve(-LIKES, -WANTED, matrix="ranks").by_doctor() == EXPECTED

    choices = pd.DataFrame({"first": ["kelp"] * 3, "second": ["moss", None, "moss"]}, index=LIKES.index)
    seats = pd.Series({"moss": 1, "kelp": 2})
    match = matchd.solve(choices, pd.Series({"cho": 71, "ana": 60, "ben": 90}), seats=seats)
    assert match.by_doctor() == {"ana": "moss", "ben": "kelp", "cho": "kelp"}


def test_rows_that_may_be_lists_of_ids_are_warned_of():
    orders = np.array([[0, 1], [1, 0]])
    with pytest.warns(UserWarning, match="read as utilities") as caught:
        matchd.solve(orders, orders)
    assert caught[0].filename == __file__
    assert matchd.solve(orders, orders, matrix="scores").by_doctor() == {0: 1, 1: 0}
    assert matchd.solve(dict(enumerate(orders)), dict(enumerate(orders))).by_doctor() == {0: 0, 1: 1}


def test_a_frame_has_a_row_for_each_place_and_keeps_integers():
    frame = matchd.solve({1: [5], 2: [5]}, {5: [2, 1]}).to_frame()
    assert frame.to_csv(index=False) == "doctor,hospital,rank,category,contract\n1,,,,\n2,5,1,,\n"

    market = matchd.from_rankings({"ana": ["kelp", "moss"]}, {"kelp": ["ana"], "moss": ["ana"]})
    market["doctors"][0]["places"] = 2
    assert list(matchd.solve(market).to_frame()["hospital"]) == ["kelp", "moss"]


@pytest.mark.parametrize(
    ("doctors", "hospitals", "seats", "message"),
    [
        (LIKES.to_numpy(), WANTED.to_numpy(), 1, "needs one for each hospital: add .T"),
        (LIKES.to_numpy(), np.ones((2, 2)), 1, "is 2 by 2, and the doctors' has 2 hospitals and 3 doctors"),
        (LIKES, WANTED, [1, 1, 1], "3 numbers for 2 hospitals"),
        (LIKES.rename(index={"ben": "ana"}), WANTED, 1, "the label 'ana' is there twice"),
        (LIKES > 0.15, WANTED, 1, "doctor 'ana': 'kelp' has True, and not a number"),
        (LIKES.reset_index(), WANTED, 1, 'doctor "0": choice 2 is 0.9'),
        ({"ana": ["kelp"]}, pd.Series({"ana": 1}), 1, "names no hospitals"),
    ],
)
def test_a_bad_array_names_the_place_and_the_cause(doctors, hospitals, seats, message):
    with pytest.raises(matchd.BadInputError, match=re.escape(message)):
        matchd.solve(doctors, hospitals, seats=seats)
