"""Declare once how a value is written as JSON and read back, checking every field on the way in."""

import math
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from types import UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from bathtub.storage.strict_json import plain


class DamageError(Exception):
    """A document is not what its schema says. `path` leads to the fault."""

    def __init__(self, problem: str, *path: str) -> None:
        super().__init__(problem, *path)
        self.problem, self.path = problem, path


class Codec(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


def of_type(kind: type, words: str) -> Codec:
    def read(value: Any) -> Any:
        if type(value) is not kind:
            raise DamageError(f"should be {words}")
        return value

    return Codec(kind, read)


def _read_number(value: Any) -> float:
    if type(value) in (int, float) or value in ("inf", "-inf"):
        return float(value)
    raise DamageError("should be a number")


TEXT = of_type(str, "text")
FLAG = of_type(bool, "true or false")
WHOLE = of_type(int, "a whole number")
LIST = of_type(list, "a list")
OBJECT = of_type(dict, "an object")
NUMBER = Codec(lambda value: plain(float(value)), _read_number)
NUMBER_OR_NAN = Codec(NUMBER.write, lambda v: math.nan if v is None else _read_number(v))


def one_of(*words: str) -> Codec:
    def read(value: Any) -> Any:
        if value not in words:
            raise DamageError(f"should be one of {', '.join(words)}")
        return value

    return Codec(str, read)


def optional(codec: Codec) -> Codec:
    return Codec(
        lambda value: None if value is None else codec.write(value),
        lambda value: None if value is None else codec.read(value),
    )


def many(codec: Codec) -> Codec:
    """A tuple, as a list."""

    def read(value: Any) -> tuple[Any, ...]:
        items = {str(index): item for index, item in enumerate(LIST.read(value))}
        return tuple(field(items, index, codec) for index in items)

    return Codec(lambda values: [codec.write(value) for value in values], read)


def by_name(codec: Codec | Mapping[str, Codec]) -> Codec:
    """A mapping, with one codec for all its values or one for each name that it may hold."""

    def chosen(name: str) -> Codec:
        if isinstance(codec, Codec):
            return codec
        if name not in codec:
            raise DamageError("is not a known name", name)
        return codec[name]

    return Codec(
        lambda values: {name: chosen(name).write(value) for name, value in values.items()},
        lambda values: {name: field(values, name, chosen(name)) for name in OBJECT.read(values)},
    )


def record(build: Callable[..., Any], /, **keys: Codec) -> Codec:
    """An object with these keys, each an attribute of the value and a keyword of `build`."""
    return Codec(
        lambda value: {key: codec.write(getattr(value, key)) for key, codec in keys.items()},
        lambda value: build(**{key: field(value, key, codec) for key, codec in keys.items()}),
    )


def field(document: Any, key: str, codec: Codec) -> Any:
    """Read one key of an object."""
    if key not in OBJECT.read(document):
        raise DamageError("is missing", key)
    try:
        return codec.read(document[key])
    except DamageError as error:
        raise DamageError(error.problem, key, *error.path) from None
    except (ValueError, OverflowError) as error:
        raise DamageError(f"is not valid ({str(error).rstrip('.')})", key) from None


TEXTS = many(TEXT)


def declared(kind: Any) -> Codec:
    """The codec that an annotation implies. A dataclass is a record of its public fields."""
    origin, args = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return optional(declared(args[0]))
    if origin is Literal:
        return one_of(*args)
    if origin is tuple:
        return many(declared(args[0]))
    if is_dataclass(kind):
        hints = get_type_hints(kind).items()
        return record(kind, **{n: declared(each) for n, each in hints if not n.startswith("_")})  # type: ignore[arg-type]
    return {str: TEXT, bool: FLAG, int: WHOLE, float: NUMBER, Any: NUMBER_OR_NAN}[kind]
