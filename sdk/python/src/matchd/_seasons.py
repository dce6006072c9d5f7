"""A season's calls: those of its organiser, and those of one participant."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from . import _instances, _options
from ._errors import BadInputError
from ._instances import Instance
from ._json import JsonObject, camel_case, decode
from ._options import FilePath, RunOptions
from ._season_messages import (
    Choices,
    EnterAnswersResponse,
    Letter,
    Link,
    MailKind,
    Me,
    Participant,
    Progress,
    Reply,
    Season,
    SeasonRound,
    SendMailResponse,
)
from ._transport import new_id, route

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._client import Client


class SeasonSettings(TypedDict, total=False):
    """What a season starts with, and can be changed later."""

    close_time: datetime
    introduction: str
    contact: str
    time_zone: str
    silence: Reply


class Seasons:
    """What an organiser does. Its methods take the fields of the API's requests, with times as datetimes."""

    def __init__(self, client: Client) -> None:
        self._client = client

    def create(
        self,
        roster: Instance,
        *,
        id: str | None = None,
        options: RunOptions | None = None,
        ranking_hospitals: Sequence[str] = (),
        fixed_doctors: Sequence[str] = (),
        together_doctors: Sequence[str] = (),
        descriptions: Mapping[str, str] | None = None,
        min_choices: int = 0,
        max_choices: int = 0,
        **settings: Unpack[SeasonSettings],
    ) -> Season:
        """Starts a season under `id` or a random one. The roster is a market whose doctors need no rankings."""
        _instances.require_market(roster)
        body = _body(
            id=id or new_id("s-"),
            instance=roster,
            options=_options.to_api(_options.checked(options or {}, RunOptions)),
            ranking_hospitals=ranking_hospitals,
            fixed_doctors=fixed_doctors,
            together_doctors=together_doctors,
            descriptions=descriptions,
            min_choices=min_choices,
            max_choices=max_choices,
            **settings,
        )
        return decode(Season, self._client.request("POST", route("seasons"), body=body))

    def get(self, season_id: str) -> Season:
        """Returns a season, with its rounds."""
        return decode(Season, self._client.request("GET", route("seasons", season_id)))

    def all(self) -> Iterator[Season]:
        """Yields the seasons, oldest first."""
        for item in self._client.items(route("seasons"), "seasons"):
            yield decode(Season, item)

    def update(
        self,
        season_id: str,
        *,
        reply_time: datetime | None = None,
        templates: Sequence[Mapping[str, str]] = (),
        ended: bool | None = None,
        **settings: Unpack[SeasonSettings],
    ) -> Season:
        """Changes its deadlines and its words, or ends it. A template has a "kind", a "subject" and a "body"."""
        reply = self._post(season_id, "update", reply_time=reply_time, templates=templates, ended=ended, **settings)
        return decode(Season, reply)

    def change_roster(self, season_id: str, changes: Mapping[str, object]) -> Season:
        """Adds doctors, withdraws anyone or changes seats, before the first round."""
        return decode(Season, self._post(season_id, "roster", changes=changes))

    def links(
        self, season_id: str, *, doctors: Sequence[str] = (), hospitals: Sequence[str] = (), revoke: bool = False
    ) -> list[Link]:
        """Issues links: for everyone, unless some are named. `revoke` ends their earlier ones."""
        reply = self._post(season_id, "links", doctors=doctors, hospitals=hospitals, revoke=revoke)
        return [decode(Link, link) for link in reply.get("links", [])]

    def participants(self, season_id: str, *, pending: bool = False) -> Iterator[Participant]:
        """Yields the participants with their latest answers, or with `pending` only those who owe one."""
        query = {"pending": str(pending).lower(), "pageSize": "50000"}
        for item in self._client.items(route("seasons", season_id, "participants"), "participants", query):
            yield decode(Participant, item)

    def progress(self, season_id: str) -> Progress:
        """Says how many have answered, the demand so far, and the digest that the first round would have."""
        return decode(Progress, self._client.request("GET", route("seasons", season_id, "progress")))

    def enter(
        self,
        season_id: str,
        entries: Sequence[Mapping[str, object]] = (),
        *,
        files: Sequence[FilePath] = (),
        dry_run: bool = False,
    ) -> EnterAnswersResponse:
        """Stores answers on participants' behalf, such as {"doctor": "ana", "ranking": ["mercy"]}, or from tables."""
        tables = [
            {"name": path.name, "content": base64.b64encode(path.read_bytes()).decode()} for path in map(Path, files)
        ]
        reply = self._post(season_id, "answers", entries=entries, files=tables, dry_run=dry_run)
        return decode(EnterAnswersResponse, reply)

    def extend(self, season_id: str, doctor: str, time: datetime) -> Participant:
        """Gives one doctor, with their family, longer to rank or to reply."""
        return decode(Participant, self._post(season_id, "extend", doctor=doctor, time=time))

    def close(self, season_id: str) -> Season:
        """Makes doctors' rankings final now."""
        return decode(Season, self._post(season_id, "close"))

    def draw(
        self, season_id: str, *, seed: str = "", instance_digest: str = "", changes: Mapping[str, object] | None = None
    ) -> SeasonRound:
        """Starts the next round as a draft, whose match the client's `wait` gives. The first round needs a seed."""
        reply = self._post(season_id, "rounds", seed=seed, instance_digest=instance_digest, changes=changes)
        return decode(SeasonRound, reply)

    def discard(self, season_id: str, number: int) -> Season:
        """Throws a draft away. The replies that it counted wait for the next."""
        return decode(Season, self._client.request("DELETE", route("seasons", season_id, "rounds", str(number))))

    def publish(
        self,
        season_id: str,
        number: int,
        *,
        reply_time: datetime | None = None,
        no_mail: bool = False,
        match_id: str = "",
    ) -> SeasonRound:
        """Shows participants a draft whose match has succeeded. It cannot be undone."""
        path = route("seasons", season_id, "rounds", str(number), "publish")
        body = _body(reply_time=reply_time, no_mail=no_mail, match_id=match_id)
        return decode(SeasonRound, self._client.request("POST", path, body=body))

    def send_mail(
        self, season_id: str, kind: MailKind, *, doctors: Sequence[str] = (), hospitals: Sequence[str] = ()
    ) -> SendMailResponse:
        """Puts mail in the outbox, from which it is sent even after a crash."""
        return decode(SendMailResponse, self._post(season_id, "mail", kind=kind, doctors=doctors, hospitals=hospitals))

    def preview_mail(
        self, season_id: str, kind: MailKind, *, subject: str = "", body: str = "", doctor: str = ""
    ) -> Letter:
        """Fills in the words given, or else the season's own, for one participant and with no real link."""
        template = {"kind": kind, "subject": subject, "body": body}
        return decode(Letter, self._post(season_id, "preview", template=template, doctor=doctor))

    def letters(
        self, season_id: str, kind: MailKind, *, doctors: Sequence[str] = (), hospitals: Sequence[str] = ()
    ) -> bytes:
        """Returns what `send_mail` would send, with new links, as CSV for a mail merge."""
        return base64.b64decode(
            self._post(season_id, "letters", kind=kind, doctors=doctors, hospitals=hospitals)["csv"]
        )

    def erase(self, season_id: str, doctor: str) -> None:
        """Removes a doctor's name, address, links and mail. It does not withdraw them."""
        self._post(season_id, "erase", doctor=doctor)

    def export(self, season_id: str) -> JsonObject:
        """Returns all of a season but its links, as the API's SeasonRecord."""
        return self._client.request("GET", route("seasons", season_id, "export"))

    def delete(self, season_id: str, *, force: bool = False) -> None:
        """Deletes a season with its rounds. One that has not been ended needs `force`."""
        self._client.request("DELETE", route("seasons", season_id), {"force": str(force).lower()})

    def _post(self, season_id: str, part: str, **fields: object) -> JsonObject:
        return self._client.request("POST", route("seasons", season_id, part), body=_body(**fields))


class Participation:
    """What one participant does. Their link's token, as the client's, says who they are."""

    def __init__(self, client: Client) -> None:
        self._client = client

    def get(self) -> Me:
        """Returns their ranking, and their result once a round is published."""
        return decode(Me, self._client.request("GET", route("me")))

    def choices(self) -> Choices:
        """Returns what they can rank."""
        return decode(Choices, self._client.request("GET", route("me", "choices")))

    def rank(
        self,
        ranking: Sequence[str] = (),
        *,
        ranks: Sequence[int] = (),
        contracts: Sequence[str] = (),
        family_ranking: Sequence[Sequence[str]] = (),
        places: int | None = None,
    ) -> Me:
        """Stores a ranking, which replaces any before it. A family's choice is a hospital, or "", for each member."""
        choices = [{"hospitals": hospitals} for hospitals in family_ranking]
        body = _body(ranking=ranking, ranks=ranks, contracts=contracts, family_ranking=choices, places=places)
        return decode(Me, self._client.request("PUT", route("me", "ranking"), body=body))

    def reply(self, reply: Reply, *, declined: Sequence[str] = (), round: int = 0) -> Me:
        """Stores a reply, which counts in the next round. With `round`, it cannot be taken as one to a newer offer."""
        body = _body(reply=reply, declined=declined, round=round)
        return decode(Me, self._client.request("POST", route("me", "reply"), body=body))


def _body(**fields: object) -> JsonObject:
    body: JsonObject = {}
    for name, value in fields.items():
        if isinstance(value, datetime) and value.utcoffset() is None:
            raise BadInputError(f"{name}: give a time with a time zone, since the server's may not be yours")
        body[camel_case(name)] = value.isoformat() if isinstance(value, datetime) else value
    return body
