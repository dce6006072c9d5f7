"""What a season's calls return. proto/matchd/v1 describes each field, under the same name."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ._json import JsonObject
from ._messages import Assignment, Terms

Stage = Literal["STAGE_UNSPECIFIED", "STAGE_RANKING", "STAGE_CLOSED", "STAGE_PUBLISHED", "STAGE_ENDED"]
Honesty = Literal["HONESTY_UNSPECIFIED", "HONESTY_SAFE", "HONESTY_SAFE_ORDER", "HONESTY_NOT_PROVED"]
Reply = Literal["REPLY_UNSPECIFIED", "REPLY_ACCEPT", "REPLY_ACCEPT_AND_WAIT", "REPLY_DECLINE", "REPLY_WITHDRAW"]
Source = Literal["SOURCE_UNSPECIFIED", "SOURCE_PARTICIPANT", "SOURCE_ORGANISER", "SOURCE_ROSTER", "SOURCE_SILENCE"]
MailKind = Literal["MAIL_KIND_INVITATION", "MAIL_KIND_REMINDER", "MAIL_KIND_RECEIPT", "MAIL_KIND_RESULT"]


@dataclass(frozen=True, slots=True)
class SeasonRound:
    """One round, which is an ordinary instance and match. It is a draft until it has a `publish_time`."""

    number: int = 0
    match_id: str = ""
    instance_id: str = ""
    instance_digest: str = ""
    seed: str = ""
    create_time: str | None = None
    publish_time: str | None = None
    reply_time: str | None = None
    replies: int = 0
    warnings: list[str] = field(default_factory=list)
    host_tokens: dict[str, str] = field(default_factory=dict)
    request_digest: str = ""


@dataclass(frozen=True, slots=True)
class Season:
    """A season's settings and rounds. Times are in RFC 3339."""

    id: str = ""
    title: str = ""
    terms: Terms | None = None
    stage: Stage = "STAGE_UNSPECIFIED"
    options: JsonObject = field(default_factory=dict)
    close_time: str | None = None
    min_choices: int = 0
    max_choices: int = 0
    introduction: str = ""
    contact: str = ""
    time_zone: str = ""
    silence: Reply = "REPLY_UNSPECIFIED"
    templates: list[JsonObject] = field(default_factory=list)
    rounds: list[SeasonRound] = field(default_factory=list)
    discarded_rounds: list[SeasonRound] = field(default_factory=list)
    honesty: Honesty = "HONESTY_UNSPECIFIED"
    create_time: str | None = None
    end_time: str | None = None
    sends_mail: bool = False
    warnings: list[str] = field(default_factory=list)
    request_digest: str = ""


@dataclass(frozen=True, slots=True)
class Link:
    """What lets one doctor or hospital in."""

    doctor: str | None = None
    hospital: str | None = None
    token: str = ""
    url: str = ""


@dataclass(frozen=True, slots=True)
class Entry:
    """A ranking or a reply, as it was stored."""

    doctor: str | None = None
    hospital: str | None = None
    ranking: list[str] = field(default_factory=list)
    ranks: list[int] = field(default_factory=list)
    contracts: list[str] = field(default_factory=list)
    family_ranking: list[JsonObject] = field(default_factory=list)
    places: int | None = None
    reply: Reply = "REPLY_UNSPECIFIED"
    declined: list[str] = field(default_factory=list)
    offered: list[JsonObject] = field(default_factory=list)
    source: Source = "SOURCE_UNSPECIFIED"
    entered_by: str = ""
    create_time: str | None = None
    receipt: str = ""
    counted_in: int = 0


@dataclass(frozen=True, slots=True)
class EnterAnswersResponse:
    """What an organiser has stored for others, and how any tables were read."""

    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class MailStatus:
    """What became of the last mail to someone."""

    kind: MailKind | None = None
    sent: bool = False
    failed: bool = False
    error: str = ""


@dataclass(frozen=True, slots=True)
class SendMailResponse:
    """What was put in the outbox."""

    queued: int = 0
    without_address: int = 0


@dataclass(frozen=True, slots=True)
class Letter:
    """A mail, filled in."""

    subject: str = ""
    body: str = ""


@dataclass(frozen=True, slots=True)
class Participant:
    """A doctor or a hospital in a season, with their latest answers."""

    doctor: str | None = None
    hospital: str | None = None
    name: str = ""
    address: str = ""
    ranks: bool = False
    family: list[str] = field(default_factory=list)
    extended_time: str | None = None
    erased: bool = False
    pending: bool = False
    ranking: Entry | None = None
    reply: Entry | None = None
    assignment: Assignment | None = None
    mail: MailStatus | None = None


@dataclass(frozen=True, slots=True)
class Demand:
    """How much one hospital is wanted."""

    hospital: str = ""
    name: str = ""
    seats: int | None = None
    first_choices: int = 0
    applicants: int = 0


@dataclass(frozen=True, slots=True)
class Progress:
    """How a season is going."""

    doctors: int = 0
    ranked: int = 0
    pending_doctors: int = 0
    pending_hospitals: int = 0
    new_replies: int = 0
    mail_waiting: int = 0
    mail_failed: int = 0
    demand: list[Demand] = field(default_factory=list)
    instance_digest: str = ""


@dataclass(frozen=True, slots=True)
class WaitingPlace:
    """A doctor's position on one waiting list."""

    hospital: str = ""
    list: str = ""
    position: int = 0
    length: int = 0


@dataclass(frozen=True, slots=True)
class Placed:
    """A doctor, as their hospital sees them."""

    doctor: str = ""
    name: str = ""
    category: str = ""
    contract: str = ""


@dataclass(frozen=True, slots=True)
class Me:
    """All that a link shows."""

    doctor: str | None = None
    hospital: str | None = None
    name: str = ""
    title: str = ""
    terms: Terms | None = None
    introduction: str = ""
    contact: str = ""
    stage: Stage = "STAGE_UNSPECIFIED"
    honesty: Honesty = "HONESTY_UNSPECIFIED"
    may_rank: bool = False
    close_time: str | None = None
    ranking: list[str] = field(default_factory=list)
    ranks: list[int] = field(default_factory=list)
    contracts: list[str] = field(default_factory=list)
    family_ranking: list[JsonObject] = field(default_factory=list)
    places: int | None = None
    receipt: str = ""
    ranking_time: str | None = None
    source: Source = "SOURCE_UNSPECIFIED"
    round: int = 0
    assignment: Assignment | None = None
    offered: list[JsonObject] = field(default_factory=list)
    result: str = ""
    reasons: list[str] = field(default_factory=list)
    waiting: list[WaitingPlace] = field(default_factory=list)
    roster: list[Placed] = field(default_factory=list)
    reply: Reply = "REPLY_UNSPECIFIED"
    declined: list[str] = field(default_factory=list)
    reply_receipt: str = ""
    allowed_replies: list[Reply] = field(default_factory=list)
    reply_time: str | None = None
    silence: Reply = "REPLY_UNSPECIFIED"


@dataclass(frozen=True, slots=True)
class Choice:
    """A hospital as a doctor sees it, or a doctor as a hospital does."""

    id: str = ""
    name: str = ""
    description: str = ""
    seats: int | None = None
    contracts: list[str] = field(default_factory=list)
    secured: bool = False


@dataclass(frozen=True, slots=True)
class Member:
    """One of a family, with the hospitals that they are eligible for."""

    doctor: str = ""
    name: str = ""
    choices: list[Choice] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Choices:
    """What a participant can rank."""

    choices: list[Choice] = field(default_factory=list)
    family: list[Member] = field(default_factory=list)
    min_choices: int = 0
    max_choices: int = 0
    max_places: int = 0
    accepts_unlisted: bool = False
    together: bool = False
    names: dict[str, str] = field(default_factory=dict)
