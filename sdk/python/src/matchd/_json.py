"""Writes JSON, and reads protobuf's JSON into dataclasses."""

import dataclasses
import functools
import json
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

JsonObject = dict[str, Any]

_Message = TypeVar("_Message")
_Reader = Callable[[Any], Any]


def encode(document: Mapping[str, object]) -> bytes:
    """Writes a document. It raises TypeError or ValueError for what JSON cannot hold."""
    return json.dumps(document, separators=(",", ":"), allow_nan=False, default=_plain).encode()


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    to_list = getattr(value, "tolist", None)  # the numbers and arrays of NumPy and pandas
    if to_list is not None:
        return to_list()
    raise TypeError(f"{value!r} is a {type(value).__name__}, and not a dict, a list, text or a number")


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)


def decode(message: type[_Message], document: JsonObject) -> _Message:
    """Reads a dataclass from a document. It passes over unknown fields, which a later server may send."""
    fields = _fields(typing.cast(type, message))
    values = {}
    for key, value in document.items():
        if value is not None and key in fields:
            name, read = fields[key]
            values[name] = read(value)
    return message(**values)


@functools.cache
def _fields(message: type) -> dict[str, tuple[str, _Reader]]:
    """Returns each field's name and how to read it, by its key in JSON."""
    return {camel_case(name): (name, _reader(hint)) for name, hint in typing.get_type_hints(message).items()}


def _reader(hint: Any) -> _Reader:
    origin = typing.get_origin(hint)
    arguments = typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):  # always "something | None"
        return _reader(arguments[0])
    if origin is list:
        read_item = _reader(arguments[0])
        return lambda items: [read_item(item) for item in items]
    if origin is dict:
        read_value = _reader(arguments[1])
        return lambda entries: {key: read_value(value) for key, value in entries.items()}
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return functools.partial(decode, hint)
    if hint is int:
        return int  # a 64-bit number comes as text
    return lambda value: value
