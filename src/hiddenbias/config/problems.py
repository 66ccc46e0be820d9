"""Schema violations as sentences that name the setting and the remedy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

from jsonschema import ValidationError

from hiddenbias.config.schemas import Schema, errors
from hiddenbias.hints import hint
from hiddenbias.settings import listed

_KINDS = {
    "array": "a list, such as [a, b]",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "nothing",
    "number": "a number",
    "object": "settings of the form key: value",
    "string": "text (put quotes around a number that is a name)",
}
_LIMITS = {
    "minimum": "must be at least {}",
    "maximum": "must be at most {}",
    "exclusiveMinimum": "must be above {}",
    "exclusiveMaximum": "must be below {}",
}
_SIZES = {
    "minItems": "needs at least {} entries",
    "maxItems": "may have at most {} entries",
    "minProperties": "needs at least {} entries",
    "maxProperties": "may have at most {} entries",
    "minLength": "may not be empty",
    "uniqueItems": "lists an entry twice; remove the repeat",
}


@dataclass(frozen=True)
class Problem:
    """A fault of a config. `place` is the keys that lead to it, `culprit` a key at fault."""

    place: tuple[str | int, ...]
    sentence: str
    culprit: str | None = None

    def __str__(self) -> str:
        steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.place)
        return f"{''.join(steps).removeprefix('.') or 'top level'}: {self.sentence}"


def problems(shape: Schema, value: Any, place: Sequence[str]) -> list[Problem]:
    """Each fault of `value`, which stands at the keys `place` of the config."""
    found = (
        Problem((*place, *error.absolute_path), sentence, culprit)
        for outer in errors(shape, value)
        for error in _causes(outer)
        for sentence, culprit in _sentences(error)
    )
    return list(dict.fromkeys(found))


def _causes(error: ValidationError) -> Iterator[ValidationError]:
    """For a choice of shapes, the faults under the shape that the user evidently meant."""
    branches: dict[Any, list[ValidationError]] = {}
    for inner in error.context:
        branches.setdefault(inner.relative_schema_path[0], []).append(inner)
    meant = [faults for faults in branches.values() if not any(map(_rules_out, faults))]
    if not meant or all(fault.validator == "required" for fault in error.context):
        yield error
        return
    for fault in min(meant, key=len):
        yield from _causes(fault)


def _rules_out(fault: ValidationError) -> bool:
    path = list(fault.relative_path)
    if fault.context and not path:
        return list(_causes(fault)) == [fault] and all(map(_is_no_option, _leaves(fault)))
    return _is_no_option(fault)


def _is_no_option(fault: ValidationError) -> bool:
    path = list(fault.relative_path)
    if fault.validator in ("const", "enum"):
        return path in ([], ["name"], ["method"])
    return fault.validator == "type" and not path


def _leaves(error: ValidationError) -> Iterator[ValidationError]:
    for inner in error.context:
        yield from _leaves(inner) if inner.context else [inner]


def _sentences(error: ValidationError) -> list[tuple[str, str | None]]:
    known = cast(Schema, error.schema).get("properties", {})
    given = cast(dict[str, Any], error.instance)
    if error.validator == "additionalProperties":
        unknown = [key for key in given if key not in known]
        return [(f"{key!r} is not a setting here. {hint(key, known)}", key) for key in unknown]
    if error.validator == "required":
        absent = [key for key in cast(list[str], error.validator_value) if key not in given]
        about = {key: known.get(key, {}).get("description", "") for key in absent}
        return [(f"add `{key}:`. {text}".rstrip(), None) for key, text in about.items()]
    return [(_wrong_value(error), None)]


def _wrong_value(error: ValidationError) -> str:
    keyword, rule, shape = str(error.validator), error.validator_value, cast(Schema, error.schema)
    if error.instance is None:
        return "this is blank. Fill it in."
    if "x-expected" in shape:
        return f"expected {shape['x-expected']}, found {_shown(error.instance)}."
    if keyword in _LIMITS:
        return f"{_LIMITS[keyword].format(rule)}, and is {error.instance}."
    if keyword in _SIZES:
        return f"{_SIZES[keyword].format(rule)}.".replace(" 1 entries", " 1 entry")
    return _no_option_fits(list(_leaves(error)) or [error]) or f"{error.message}."


def _no_option_fits(faults: list[ValidationError]) -> str | None:
    def options(keyword: str, among: list[ValidationError]) -> list[Any]:
        rules = [fault.validator_value for fault in among if fault.validator == keyword]
        return [one for rule in rules for one in listed(rule)]

    named = [fault for fault in faults if fault.validator in ("const", "enum")]
    named = [fault for fault in named if not isinstance(fault.instance, dict | list)]
    if named:
        given, names = named[0].instance, options("enum", named) + options("const", named)
        return f"{_shown(given)} is not an option. {hint(given, names)}"
    if kinds := dict.fromkeys(_KINDS[kind] for kind in options("type", faults)):
        return f"expected {' or '.join(kinds)}, found {_shown(faults[0].instance)}."
    if keys := dict.fromkeys(options("required", faults)):
        return "add one of " + ", ".join(f"`{key}:`" for key in keys) + "."
    return None


def _shown(value: Any) -> str:
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
