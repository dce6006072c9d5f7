"""A hospital's preferences as plain functions, and the answers that they give to queries."""

import decimal
import inspect
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, cast

from ._errors import BadInputError, HostError
from ._json import JsonObject

_ChooseFrom = Callable[[list[str]], Iterable[str]]
_ChooseKeeping = Callable[[list[str], list[str]], Iterable[str]]
_ChooseRequiring = Callable[[list[str], list[str], list[str]], Iterable[str]]
Choose = _ChooseFrom | _ChooseKeeping | _ChooseRequiring
_Number = numbers.Real | decimal.Decimal


@dataclass(frozen=True, kw_only=True)
class Preferences:
    """A hospital's functions over lists of doctors' ids. Give `choose` if you can: it asks and reveals least.

    They must be substitutable, and give the same answer if they are asked again.
    """

    choose: Choose | None = None
    """Returns a best subset. If several are best, take a second argument `keep`, and hold all of it if one does.

    Where doctors hold offers or secured places, take an argument named `required`, and return all of those.
    """
    verify: Callable[[list[str]], bool] | None = None
    """Says whether no subset is strictly better than the set."""
    compare: Callable[[list[str], list[str]], float] | None = None
    """Is positive if the first set is better, negative if the second is, and 0 if they tie."""
    value: Callable[[list[str]], float | None] | None = None
    """Returns what a set is worth, or None if it is infeasible."""
    submodular: bool = False
    """Promises a submodular value, so that `verify` is not needed."""
    ties: Literal["TIES_NONE", "TIES_CONDITION_1", "TIES_CONDITION_2", "TIES_BOTH_CONDITIONS"] | None = None
    """What is promised about ties. By default, that a best subset is always unique."""

    def callback(self) -> JsonObject:
        """Returns what an instance says of this hospital: `{"id": ..., "oracle": {"callback": this}}`."""
        functions = {
            "ANSWER_CHOOSE": self.choose,
            "ANSWER_VERIFY": self.verify,
            "ANSWER_COMPARE": self.compare,
            "ANSWER_VALUE": self.value,
        }
        callback: JsonObject = {"answers": [kind for kind, function in functions.items() if function is not None]}
        if self.submodular:
            callback["submodular"] = True
        if self.ties is not None:
            callback["ties"] = self.ties
        return callback


def as_hosts(hosts: Mapping[str, Preferences | Choose]) -> dict[str, Preferences]:
    if not isinstance(hosts, Mapping):
        raise BadInputError(f"hosts is a {type(hosts).__name__}, and not a dict of functions by hospital")
    return {hospital: as_preferences(hospital, given) for hospital, given in hosts.items()}


def as_preferences(hospital: str, given: Preferences | Choose) -> Preferences:
    """Takes a lone function for `choose`."""
    if callable(given):
        given = Preferences(choose=given)
    if not isinstance(given, Preferences) or not given.callback()["answers"]:
        raise HostError(f'hospital "{hospital}": give a function that chooses, or Preferences with some function')
    for name in ("choose", "verify", "compare", "value"):
        function = getattr(given, name)
        if function is not None and not callable(function):
            raise HostError(f'hospital "{hospital}": {name} is a {type(function).__name__}, and not a function')
        if inspect.iscoroutinefunction(function):
            raise HostError(f'hospital "{hospital}": {name} is async, and must be a plain function')
    return given


def answer(hospital: str, preferences: Preferences, query: JsonObject) -> JsonObject:
    """Returns the answer to a query. An error from the hospital's own function is left as it is."""
    place = f'hospital "{hospital}"'
    if "choose" in query and preferences.choose is not None:
        kind = _choice(place, preferences.choose, query["choose"])
    elif "verify" in query and preferences.verify is not None:
        kind = _verification(place, preferences.verify(_doctors(query["verify"])))
    elif "compare" in query and preferences.compare is not None:
        first = _doctors(query["compare"].get("a"))
        second = _doctors(query["compare"].get("b"))
        kind = _comparison(place, preferences.compare(first, second))
    elif "value" in query and preferences.value is not None:
        kind = _valuation(place, preferences.value(_doctors(query["value"])))
    else:
        asked = ", ".join(key for key in query if key not in ("id", "capacity"))
        raise HostError(f"{place} has no {asked} function, though the `answers` of its callback offer one")
    return {"id": query["id"], **kind}


def _doctors(doctor_set: JsonObject | None) -> list[str]:
    return list((doctor_set or {}).get("doctors", []))


def _choice(place: str, choose: Choose, offer: JsonObject) -> JsonObject:
    parameters = _parameters_of(choose)
    arguments = [_doctors(offer), offer.get("keep", [])] if _takes_keep(parameters) else [_doctors(offer)]
    required: list[str] = offer.get("required", [])
    named = {"required": list(required)} if any(parameter.name == "required" for parameter in parameters) else {}
    returned = cast(Callable[..., Iterable[str]], choose)(*arguments, **named)
    if isinstance(returned, str) or not isinstance(returned, Iterable):
        raise HostError(f"{place}: choose returned {returned!r}, and not a list of doctors' ids")

    chosen = list(returned)
    offered = set(_doctors(offer))
    seen: set[str] = set()
    for doctor in chosen:
        if not isinstance(doctor, str) or doctor not in offered:
            raise HostError(f"{place}: choose returned {doctor!r}, who was not on offer")
        if doctor in seen:
            raise HostError(f"{place}: choose returned {doctor!r} twice")
        seen.add(doctor)
    for doctor in required:
        if doctor not in seen:
            raise HostError(f"{place}: choose dropped {doctor!r}, who holds a place; see its argument `required`")
    return {"chosen": {"doctors": chosen}}


def _parameters_of(choose: Choose) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(choose).parameters.values())
    except ValueError:  # some built-in functions have no signature
        return []


def _takes_keep(parameters: list[inspect.Parameter]) -> bool:
    """Says whether a function has a second parameter that it needs, or that is named keep."""
    if len(parameters) < 2 or parameters[1].name == "required":
        return False
    second = parameters[1]
    is_positional = second.kind in (second.POSITIONAL_ONLY, second.POSITIONAL_OR_KEYWORD)
    return is_positional and (second.name == "keep" or second.default is second.empty)


def _verification(place: str, verified: object) -> JsonObject:
    if verified not in (True, False):
        raise HostError(f"{place}: verify returned {verified!r}, and not True or False")
    return {"verified": bool(verified)}


def _comparison(place: str, order: object) -> JsonObject:
    # False would pass for a tie, and an answer cannot be taken back.
    if isinstance(order, bool) or not isinstance(order, _Number) or math.isnan(order):
        raise HostError(f"{place}: compare returned {order!r}, and not a positive number, a negative one or 0")
    if order == 0:
        return {"preference": "PREFERENCE_TIE"}
    return {"preference": "PREFERENCE_B" if order < 0 else "PREFERENCE_A"}


def _valuation(place: str, value: object) -> JsonObject:
    if value is None or value == -math.inf:
        return {"infeasible": True}
    if not isinstance(value, _Number) or not math.isfinite(value):
        raise HostError(f"{place}: value returned {value!r}, and not a finite number or None")
    return {"value": float(value)}
