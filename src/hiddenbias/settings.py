"""The settings of a config: as they are written, and as the frozen types that code reads."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

Settings = dict[str, Any]
Alternative = Literal["greater", "less", "two-sided"]

_Kind = TypeVar("_Kind")


def listed(setting: Any) -> list[Any]:
    """A setting that is one value or several, as a list.

    >>> listed("age"), listed(["age", "sex"])
    (['age'], ['age', 'sex'])
    """
    return list(setting) if isinstance(setting, list | tuple) else [setting]


def typed(kind: type[_Kind], settings: Mapping[str, Any]) -> _Kind:
    """Valid `settings` as the dataclass `kind`, and likewise the mappings that its fields type.

    Of a union of dataclasses the first is taken that has the keys, and the `Literal` values.
    """
    hints = get_type_hints(kind)
    return kind(**{key: _as(hints[key], value) for key, value in settings.items()})


def _as(hint: Any, value: Any) -> Any:
    for option in get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]:
        if isinstance(value, dict) and is_dataclass(option) and _fits(option, value):
            return typed(option, value)  # type: ignore[arg-type]
        if isinstance(value, dict) and get_origin(option) is dict:
            return {key: _as(get_args(option)[1], item) for key, item in value.items()}
        if isinstance(value, list) and get_origin(option) is list:
            return [_as(get_args(option)[0], item) for item in value]
        # A schema takes 2.0 for a whole number.
        if option is int and isinstance(value, float) and value.is_integer():
            return int(value)
    return value


def _fits(kind: Any, value: Settings) -> bool:
    hints = get_type_hints(kind)
    return value.keys() <= {field.name for field in fields(kind)} and all(
        item in get_args(hints[key])
        for key, item in value.items()
        if get_origin(hints[key]) is Literal
    )
