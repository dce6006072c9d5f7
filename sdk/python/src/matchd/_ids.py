"""Ids that are integers. matchd knows each as text, and a result gives it back as it came."""

import dataclasses
import functools
import numbers
import typing
from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal, TypeVar

from ._preferences import Preferences

_Integers = dict[Literal["doctor", "hospital"], dict[str, int]]
_Restorer = Callable[[Any, _Integers], Any]
_Value = TypeVar("_Value")
_INTEGER = (int, numbers.Integral)  # the first is there only because it is quicker to test for


def text(given: object) -> str | None:
    """Returns an id as matchd knows it, or None for what is no id."""
    if isinstance(given, str):
        return str.__str__(given)
    if isinstance(given, _INTEGER) and not isinstance(given, bool):
        return str(int(given))
    return None


class Ids:
    """Remembers which of a market's ids were integers."""

    def __init__(self, doctors: Iterable[object] = (), hospitals: Iterable[object] = ()) -> None:
        self._integers: _Integers = {"doctor": _integers(doctors), "hospital": _integers(hospitals)}

    def restore(self, message: _Value) -> _Value:
        """Puts the integers back in each field that is typed as an id. Nobody else may have the message yet."""
        restore = _restorer(typing.cast(type, type(message)))
        if restore is not None and any(self._integers.values()):
            restore(message, self._integers)
        return message

    def for_host(self, preferences: Preferences) -> Preferences:
        """Returns a hospital whose functions are given the doctors' ids as they came."""
        if not self._integers["doctor"]:
            return preferences
        functions = {name: getattr(preferences, name) for name in ("choose", "verify", "compare", "value")}
        wrapped: dict[str, Any] = {name: self._wrap(each) for name, each in functions.items() if each is not None}
        return dataclasses.replace(preferences, **wrapped)

    def _wrap(self, function: Callable[..., object]) -> Callable[..., object]:
        def restore(doctors: list[str]) -> list[str | int]:
            return [self._integers["doctor"].get(doctor, doctor) for doctor in doctors]

        @functools.wraps(function)
        def wrapped(*lists: list[str], **named: list[str]) -> object:
            returned = function(*map(restore, lists), **{name: restore(each) for name, each in named.items()})
            if isinstance(returned, Iterable) and not isinstance(returned, str):  # a choice
                return [text(doctor) or doctor for doctor in returned]
            return returned

        return wrapped


def _integers(ids: Iterable[object]) -> dict[str, int]:
    return {str(int(each)): int(each) for each in ids if isinstance(each, _INTEGER)}


@functools.cache
def _restorer(hint: Any) -> _Restorer | None:
    """Returns None for a type that holds no id."""
    origin = typing.get_origin(hint)
    arguments = typing.get_args(hint)
    if origin is Annotated:
        return lambda name, integers: integers[arguments[1]].get(name, name)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        of_fields = {name: _restorer(each) for name, each in typing.get_type_hints(hint, include_extras=True).items()}
        return functools.partial(_restore_fields, {name: each for name, each in of_fields.items() if each})
    inner = _restorer(arguments[0]) if arguments else None
    if inner is not None and origin is list:
        return lambda items, integers: [inner(item, integers) for item in items]
    if inner is not None and origin is dict:
        return lambda entries, integers: {inner(key, integers): value for key, value in entries.items()}
    return inner  # of "something | None"


def _restore_fields(restorers: dict[str, _Restorer], message: object, integers: _Integers) -> object:
    for name, restore in restorers.items():
        if value := getattr(message, name):
            object.__setattr__(message, name, restore(value, integers))
    return message
