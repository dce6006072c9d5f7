import json
import re
import subprocess
import typing

import pytest

import matchd

DOCTORS = {"ana": ["kelp", "moss"], "ben": ["kelp"]}
HOSPITALS = {"kelp": [["ana", "ben"]], "moss": ["ana"]}


def test_a_dict_and_a_path_give_what_the_command_line_does(repository):
    path = repository / "examples/markets/residency.json"
    printed = json.loads(subprocess.check_output([matchd.binary_path(), "solve", path, "--format=json"]))

    for instance in (path, str(path), json.loads(path.read_text())):
        match = matchd.solve(instance)
        assert match.by_doctor() == {each["doctor"]: each.get("hospital") for each in printed["assignments"]}
        assert match.instance_digest == printed["instanceDigest"]
        assert match.summary.proposals == int(printed["summary"]["proposals"])
        assert match.verdict == "VERDICT_STABLE"


def test_a_folder_of_tables_warns_of_its_repairs(repository):
    forms = repository / "examples/forms"
    match = matchd.solve(forms, seed=7)
    assert match.summary.doctors == 10
    assert match.options["seed"] == "7"
    assert any("students.csv row" in warning for warning in match.warnings)

    with pytest.warns(UserWarning, match=r"students\.csv row"):
        assert matchd.solve(matchd.load(forms), seed=7).assignments == match.assignments
    with pytest.raises(matchd.BadInputError, match=r"students\.csv row"):
        matchd.solve(forms, strict=True)


def test_tables_may_be_named_one_by_one(tmp_path):
    (tmp_path / "a.csv").write_text("student,first choice\nana,kelp\n")
    (tmp_path / "b.csv").write_text("project,seats\nkelp,1\n")
    tables = {"doctors": tmp_path / "a.csv", "hospitals": tmp_path / "b.csv"}
    assert matchd.solve(**tables).by_doctor() == {"ana": "kelp"}
    assert matchd.solve(**tables, hosts={"kelp": lambda doctors: []}).by_doctor() == {"ana": None}


def test_an_objective_uses_a_tie_that_the_listed_order_wastes():
    listed = matchd.solve(DOCTORS, HOSPITALS, tie_break="listed")
    assert listed.assignments == [matchd.Assignment("ana", "kelp", 1), matchd.Assignment("ben")]

    best = matchd.solve(DOCTORS, HOSPITALS, tie_break="listed", objective="most-placed")
    assert best.by_hospital() == {"moss": ["ana"], "kelp": ["ben"]}
    assert best.summary.optimal is True


@pytest.mark.parametrize("seats", [2, {"kelp": 2, "moss": 0}])
def test_seats(seats):
    assert matchd.solve(DOCTORS, HOSPITALS, seats=seats).by_hospital() == {"kelp": ["ana", "ben"]}


def test_a_kept_match_holds_against_another_tie_break():
    first = matchd.solve(DOCTORS, HOSPITALS, objective="most-placed")
    second = matchd.solve(DOCTORS, HOSPITALS, tie_break="listed", keep=first)
    assert second.by_doctor() == {"ana": "moss", "ben": "kelp"}


def test_a_round_remembers_the_rounds_before_it():
    doctors = {name: ["kelp"] for name in ("ana", "ben", "cho")}
    market = matchd.from_rankings(doctors, {"kelp": ["ana", "ben", "cho"]})
    second = matchd.solve(market, after=matchd.solve(market, seed="x"), admit={"cho": "kelp"})
    third = matchd.solve(market, after=second, withdraw_doctor=["ana"])
    assert third.by_hospital() == {"kelp": ["ben", "cho"]}
    assert third.options["seed"] == "x"


def test_a_function_is_told_who_holds_an_offer():
    def choose(doctors, required):
        return required or sorted(doctors)[:1]

    first = matchd.solve({"ben": ["kelp"]}, {"kelp": choose})
    late = {"ana": ["kelp"], "ben": ["kelp"]}
    assert matchd.solve(late, {"kelp": choose}, after=first).by_doctor() == {"ana": None, "ben": "kelp"}
    with pytest.raises(matchd.HostError, match="dropped 'ben', who holds a place"):
        matchd.solve(late, {"kelp": lambda doctors: sorted(doctors)[:1]}, after=first)


def test_rankings_and_their_instance_are_one_market():
    market = matchd.from_rankings(DOCTORS, HOSPITALS)
    assert market["doctors"][0]["ranks"] == [1, 2]
    assert matchd.solve(market).instance_digest == matchd.solve(DOCTORS, HOSPITALS).instance_digest


def test_changes_take_ids_with_commas_and_quotes():
    odd = 'Lee, "Jo"'
    instance = matchd.from_rankings({odd: ["a=b, c"], "ben": ["a=b, c"]}, {"a=b, c": [odd, "ben"]}, seats=0)
    match = matchd.solve(instance, withdraw_doctor=[odd], seats={"a=b, c": "+1"})
    assert match.assignments == [matchd.Assignment(odd, withdrawn=True), matchd.Assignment("ben", "a=b, c", 1)]


def test_an_unstable_result_is_returned(repository):
    match = matchd.solve(repository / "examples/markets/no-stable-matching.json")
    assert match.verdict == "VERDICT_UNSTABLE"
    assert match.stability.none_exists
    assert match.stability.blocks or match.stability.couple_blocks


def test_variables_set_no_flags(monkeypatch):
    monkeypatch.setenv("MATCHD_PROPOSER", "hospitals")
    assert matchd.solve(DOCTORS, HOSPITALS).options["proposer"] == "PROPOSER_DOCTORS"


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([{"doctors": [{"id": "a", "ranking": ["x"]}]}], {}, 'doctors[0] "a": ranking[0] names unknown hospital "x"'),
        ([{"doctors": {"a"}}], {}, "is a set"),
        (["--no-such-file.json"], {}, "--no-such-file.json"),
        ([["ana"]], {}, "not a dict or a path"),
        ([DOCTORS, HOSPITALS], {"tiebreak": "listed"}, "unknown option tiebreak; did you mean tie_break?"),
        ([DOCTORS, HOSPITALS], {"output": "result.csv"}, "unknown option output"),
        ([DOCTORS, HOSPITALS], {"objective": "most"}, "'most' is not one of none, most-placed"),
        ([DOCTORS, HOSPITALS], {"max_queries": "many"}, '"many" for "max_queries"'),
        ([DOCTORS, HOSPITALS], {"run_timeout": "1m"}, "not a number of seconds"),
        ([DOCTORS, HOSPITALS], {"seats": {"kelp": 1}}, 'no number for hospital "moss"'),
        ([DOCTORS, HOSPITALS], {"seats": {"kalp": 1}}, '"kalp" is not one of the hospitals'),
        ([DOCTORS, HOSPITALS], {"seats": 1.5}, 'seats: hospital "kelp" has 1.5, and not a whole number'),
        ([DOCTORS, HOSPITALS], {"withdraw_doctor": iter(["eve"])}, 'withdraw_doctor: unknown doctor "eve"'),
        ([DOCTORS, HOSPITALS], {"keep": matchd.Match()}, "the Match has no assignments"),
        ([DOCTORS], {}, "for rankings, give both sides"),
        ([], {}, "there is no market"),
        ([], {"doctors": DOCTORS, "hospitals": HOSPITALS}, "give rankings by position"),
        ([{1.5: ["kelp"]}, HOSPITALS], {}, "the doctors' rankings: the id 1.5 is not text or an integer"),
        ([{1: ["kelp"], "1": []}, HOSPITALS], {}, '1 and "1" are the same id'),
        ([{"ana": "kelp"}, HOSPITALS], {}, "doctor \"ana\": the ranking 'kelp' is not a list"),
        ([{"ana": [True]}, HOSPITALS], {}, 'doctor "ana": choice 1 is True'),
    ],
)
def test_bad_input_names_the_place_and_the_cause(arguments, options, message):
    with pytest.raises(matchd.BadInputError, match=re.escape(message)):
        matchd.solve(*arguments, **options)


def test_the_options_are_the_flags_that_are_not_about_output_or_a_server():
    usage = subprocess.check_output([matchd.binary_path(), "solve", "--help"], text=True)
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", usage, re.MULTILINE))
    of_output = {"format", "output", "report", "bom", "timings", "help"}
    of_server = {"server", "token", "token-file", "match", "host-tokens"}
    of_tls = {"tls", "ca-file", "client-cert-file", "client-key-file"}
    options = {name.replace("_", "-") for name in typing.get_type_hints(matchd.SolveOptions)}
    assert options == flags - of_output - of_server - of_tls
