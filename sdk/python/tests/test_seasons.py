from datetime import datetime, timezone

import pytest

import matchd

ROSTER = {
    "doctors": [{"id": "ana", "name": "Aná"}, {"id": "ben"}],
    "hospitals": [{"id": "mercy", "oracle": {"ranked": {"capacity": 1, "ranking": ["ana", "ben"]}}}],
}
LATER = datetime(2999, 1, 1, tzinfo=timezone.utc)


def test_a_season_from_its_roster_to_its_deletion(client, tmp_path):
    seasons = client.seasons
    season = seasons.create(ROSTER, close_time=LATER, descriptions={"mercy": "By the sea."})
    assert season.close_time == "2999-01-01T00:00:00Z"
    assert [each.id for each in seasons.all()] == [season.id]
    seasons.change_roster(season.id, {"addDoctors": [{"id": "cho"}]})
    assert seasons.extend(season.id, "cho", LATER.replace(day=2)).extended_time == "2999-01-02T00:00:00Z"

    [link] = seasons.links(season.id, doctors=["ana"])
    paper = tmp_path / "paper.csv"
    paper.write_text("doctor,choice 1\nben,mercy\n")
    assert seasons.enter(season.id, files=[paper]).entries[0].source == "SOURCE_ORGANISER"

    def publish_next(seed=""):
        draft = seasons.draw(season.id, seed=seed)
        client.wait(draft.match_id)
        seasons.publish(season.id, draft.number, reply_time=LATER)

    with matchd.Client(client.url, link.token) as ana:
        assert ana.me.choices().choices[0].description == "By the sea."
        assert ana.me.rank(["mercy"]).ranking == ["mercy"]
        assert seasons.progress(season.id).demand[0].first_choices == 2
        assert [each.doctor for each in seasons.participants(season.id, pending=True)] == ["cho"]

        assert seasons.close(season.id).stage == "STAGE_CLOSED"
        assert seasons.discard(season.id, seasons.draw(season.id, seed="one").number).discarded_rounds[0].seed == "one"
        publish_next("two")
        assert ana.me.get().assignment.hospital == "mercy"
        ana.me.reply("REPLY_WITHDRAW", round=1)
        publish_next()

    seasons.erase(season.id, "ana")
    first, second, *_ = seasons.participants(season.id)
    assert (first.erased, second.assignment.hospital) == (True, "mercy")
    assert len(seasons.export(season.id)["rounds"]) == 2
    seasons.delete(season.id, force=True)
    with pytest.raises(matchd.ServerError, match=season.id):
        seasons.get(season.id)


def test_letters_have_the_organisers_words(client):
    kind = "MAIL_KIND_INVITATION"
    client.seasons.create(ROSTER, id="s")
    client.seasons.update("s", templates=[{"kind": kind, "subject": "For {name}", "body": "{link}"}])
    assert client.seasons.preview_mail("s", kind).subject == "For Aná"
    assert "For Aná" in client.seasons.letters("s", kind).decode()
    with pytest.raises(matchd.MatchdError, match="smtp"):
        client.seasons.send_mail("s", kind)


def test_a_deadline_needs_a_time_zone(client):
    with pytest.raises(matchd.BadInputError, match="close_time: give a time with a time zone"):
        client.seasons.create(ROSTER, close_time=LATER.replace(tzinfo=None))
