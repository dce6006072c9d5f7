from collections import Counter

import pytest

import matchd

DOCTORS = {1: [10, 20], 2: [10], 3: [10, 20]}
HOSPITALS = {10: [[1, 2, 3]], 20: [[1, 3]]}


def test_a_chance_is_the_share_of_the_solves():
    solves = [matchd.solve(DOCTORS, HOSPITALS, seed=f"s/{draw}").by_doctor() for draw in range(1, 41)]
    counts = {doctor: Counter(placed[doctor] for placed in solves) for doctor in DOCTORS}
    simulation = matchd.simulate(DOCTORS, HOSPITALS, draws=40, seed="s")
    assert simulation.by_doctor() == {d: {h: count / 40 for h, count in counts[d].items()} for d in DOCTORS}
    assert simulation.odds.stable_draws == 40
    assert list(simulation.to_frame().groupby("doctor")["chance"].sum()) == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(
    "other",
    [
        {"versus_options": {"seats": {10: "+2"}}},
        {"versus": matchd.from_rankings(DOCTORS, HOSPITALS, seats={10: 3, 20: 1})},
    ],
)
def test_a_comparison(other, tmp_path):
    simulation = matchd.simulate(DOCTORS, HOSPITALS, draws=10, report=tmp_path / "odds.html", **other)
    assert simulation.differences[0].first_choice.value == pytest.approx(2 / 3)
    assert list(simulation.to_frame().query("other_chance == 1")["hospital"]) == [10, 10, 10]
    assert "<html" in (tmp_path / "odds.html").read_text()


def test_what_if():
    simulation = matchd.simulate(DOCTORS, {**HOSPITALS, 20: [2, 1, 3]}, what_if=[20, 10], doctor=2, draws=10)
    assert simulation.by_doctor() == {2: {20: 1, 10: 0, None: 0}}
    with pytest.raises(matchd.BadInputError, match=r"what_if.*30"):
        matchd.simulate(DOCTORS, HOSPITALS, what_if=[30])


def test_a_server_gives_the_same(client):
    market = matchd.from_rankings(DOCTORS, HOSPITALS)
    seen = []
    stored = client.simulate(client.upload(market).id, draws=30, seed="s", on_change=seen.append)
    assert stored.doctors == matchd.simulate(market, draws=30, seed="s").doctors
    assert seen[-1].simulation == matchd.SimulationProgress(draws=30, done=30)
