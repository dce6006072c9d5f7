import asyncio
import decimal
import json
import re
import subprocess
import tempfile

import pytest
from markets import SEATS, as_functions, random_rankings

import matchd

DOCTORS = {"ana": ["mercy"], "ben": ["mercy"]}


@pytest.mark.parametrize("proposer", ["doctors", "hospitals"])
def test_every_kind_of_function_gives_what_its_ranking_does(proposer):
    doctors, hospitals = random_rankings(seed=1, hospital_count=4)
    hosts = {
        "h0": as_functions(hospitals["h0"], "choose"),
        "h1": as_functions(hospitals["h1"], "verify", "compare"),
        "h2": as_functions(hospitals["h2"], "verify", "value"),
        "h3": as_functions(hospitals["h3"], "value", submodular=True),
    }
    match = matchd.solve(doctors, hosts, proposer=proposer)
    assert match.assignments == matchd.solve(doctors, hospitals, seats=SEATS, proposer=proposer).assignments
    assert match.verdict == "VERDICT_STABLE_IF_SUBSTITUTABLE"
    assert match.hospital_queries["h1"].compare > 0


def test_a_function_replaces_an_oracle_in_a_file_that_has_changed(repository):
    path = repository / "examples/markets/residency.json"
    match = matchd.solve(path, hosts={"mercy": lambda doctors: {"d6"} & set(doctors)}, withdraw_doctor=["d1"])
    assert match.by_hospital()["mercy"] == ["d6"]
    assert match.summary.withdrawn == 1


def test_choose_is_told_whom_to_keep_if_it_asks():
    kept = []

    def choose(doctors, keep):
        kept.extend(keep)
        return (keep + sorted(set(doctors) - set(keep)))[:2]

    mercy = matchd.Preferences(choose=choose, ties="TIES_BOTH_CONDITIONS")
    doctors = {"ana": ["city", "mercy"], "ben": ["mercy"], "cho": ["mercy"], "dee": ["city", "mercy"]}
    match = matchd.solve(doctors, {"mercy": mercy, "city": ["ana"]}, proposer="hospitals", tie_break="listed")
    assert match.by_hospital()["mercy"] == ["ben", "cho"]
    assert set(kept) == {"ben"}


def test_an_exception_passes_through_and_leaves_nothing_behind(tmp_path, monkeypatch):
    def choose(doctors):
        raise ConnectionError("the hospital's own database is away")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(ConnectionError, match="own database"):
        matchd.solve(DOCTORS, {"mercy": choose})
    assert list(tmp_path.iterdir()) == []


def test_a_private_server_that_dies_is_not_waited_for(monkeypatch):
    processes = []
    start = subprocess.Popen

    def start_and_note(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    def kill_and_choose(doctors):
        server = next(process for process in processes if "serve" in process.args)
        server.kill()
        server.wait()
        return doctors

    monkeypatch.setattr(subprocess, "Popen", start_and_note)
    with pytest.raises(matchd.MatchdError, match="the local server has ended"):
        matchd.solve(DOCTORS, {"mercy": kill_and_choose})


@pytest.mark.parametrize(
    ("preferences", "message"),
    [
        (lambda doctors: None, "choose returned None"),
        (lambda doctors: ["eve"], "choose returned 'eve', who was not on offer"),
        (lambda doctors: ["ana", "ana"], "choose returned 'ana' twice"),
        (asyncio.sleep, "choose is async"),
        (matchd.Preferences(choose=["ana"]), "choose is a list, and not a function"),
        (matchd.Preferences(), "give a function"),
        (matchd.Preferences(verify=lambda doctors: None, value=len), "verify returned None"),
        (matchd.Preferences(compare=lambda a, b: len(a) > len(b)), "compare returned"),
        (matchd.Preferences(value=lambda doctors: float("nan")), "value returned nan"),
    ],
)
def test_what_is_no_answer_is_never_sent(preferences, message):
    with pytest.raises(matchd.HostError, match=re.escape(f'hospital "mercy": {message}')):
        matchd.solve(DOCTORS, {"mercy": preferences})


def test_hosts_must_be_the_callback_hospitals():
    instance = matchd.from_rankings(DOCTORS, {"mercy": sorted, "city": sorted})
    with pytest.raises(matchd.BadInputError, match='"mersy" is not one of the hospitals'):
        matchd.solve(instance, hosts={"mersy": sorted})
    with pytest.raises(matchd.BadInputError, match='"city" is a callback, and hosts has no function'):
        matchd.solve(instance, hosts={"mercy": sorted})


def test_callbacks_with_no_hosts_are_refused_in_pythons_terms(tmp_path):
    instance = matchd.from_rankings(DOCTORS, {"mercy": sorted, "city": sorted})
    (tmp_path / "market.json").write_text(json.dumps(instance))
    for given in (instance, tmp_path / "market.json"):
        with pytest.raises(matchd.BadInputError, match=r'hosts=\{id: function\}: "city".*"mercy"'):
            matchd.solve(given)


def test_a_value_may_be_a_decimal():
    worth = {"ana": decimal.Decimal("0.5"), "ben": decimal.Decimal("-0.25")}
    mercy = matchd.Preferences(value=lambda doctors: sum(worth[doctor] for doctor in doctors))
    assert matchd.solve(DOCTORS, {"mercy": mercy}).by_hospital() == {"mercy": ["ana"]}


def test_ids_may_be_any_text():
    match = matchd.solve({"Zoë 李": ["Hôpital 🏥"]}, {"Hôpital 🏥": sorted})
    assert match.by_doctor() == {"Zoë 李": "Hôpital 🏥"}


def test_a_failed_match_raises_with_its_reason():
    doctors, hospitals = random_rankings(seed=2)
    hosts = {name: as_functions(ranking, "verify", "compare") for name, ranking in hospitals.items()}
    with pytest.raises(matchd.MatchEndedError) as raised:
        matchd.solve(doctors, hosts, max_queries=5)
    assert raised.value.match.error.reason == "QUERY_BUDGET"
