"""The schemas in this folder, and walking a config along them."""

import copy
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from hiddenbias.config.yaml_files import read_yaml

Schema = dict[str, Any]
_FOLDER = Path(__file__).parent
_SUFFIX = ".schema.yaml"


def methods(kind: str) -> list[str]:
    """The names of the `designs` or the `analyses`."""
    return sorted(path.name.removesuffix(_SUFFIX) for path in (_FOLDER / kind).glob(f"*{_SUFFIX}"))


@cache
def schema(name: str) -> Schema:
    """The schema called `name`, such as `study` or `analyses/sensitivity`, with no `$ref` left."""
    return _inlined(_document(name), name)


def errors(shape: Schema, value: Any) -> Iterator[ValidationError]:
    """Every way in which `value` does not fit `shape`."""
    return Draft202012Validator(shape).iter_errors(value)


def with_defaults(shape: Schema, value: Any) -> Any:
    """A copy of a valid `value` with the defaults of absent keys filled in."""

    def fill(facets: list[Schema], item: Any) -> Any:
        if not isinstance(item, dict):
            return item
        defaults = {
            key: copy.deepcopy(facet["default"])
            for outer in facets
            for key, inner in outer.get("properties", {}).items()
            for facet in _unconditional(inner)[::-1]
            if "default" in facet and key not in item
        }
        return item | defaults

    return _walk([shape], value, fill)


def replace_marked(shape: Schema, value: Any, mark: str, change: Callable[[Any], Any]) -> Any:
    """A copy of a valid `value`, with `change` applied wherever the schema has `mark: true`."""

    def visit(facets: list[Schema], item: Any) -> Any:
        return change(item) if any(facet.get(mark) for facet in facets) else item

    return _walk([shape], value, lambda _, item: item, visit)


def marked(shape: Schema, value: Any, mark: str) -> list[Any]:
    """The distinct parts of a valid `value` for which the schema has `mark: true`."""
    found: list[Any] = []

    def note(item: Any) -> Any:
        if item not in found:
            found.append(item)
        return item

    replace_marked(shape, value, mark, note)
    return found


@cache
def _document(name: str) -> Schema:
    return read_yaml(_FOLDER / f"{name}{_SUFFIX}")


def _inlined(node: Any, document: str) -> Any:
    if isinstance(node, list):
        return [_inlined(item, document) for item in node]
    if not isinstance(node, dict):
        return node
    own = {k: _inlined(v, document) for k, v in node.items() if k not in ("$ref", "$defs")}
    if "$ref" not in node:
        return own
    name, _, pointer = node["$ref"].partition("#")
    target = _referenced(name or document, pointer)
    clash = (own.keys() & target.keys()) - {"description", "default"}
    return {"allOf": [target, own]} if clash else target | own


@cache
def _referenced(document: str, pointer: str) -> Schema:
    node = _document(document)
    for step in pointer.split("/")[1:]:
        node = node[step]
    return _inlined(node, document)


def _fits(shape: Schema, value: Any) -> bool:
    return next(errors(shape, value), None) is None


def _unconditional(shape: Any) -> list[Schema]:
    if not isinstance(shape, dict):
        return []
    return [shape, *(facet for part in shape.get("allOf", []) for facet in _unconditional(part))]


def _facets(shape: Any, value: Any) -> Iterator[Schema]:
    """The subschemas that apply to `value` itself."""
    for facet in _unconditional(shape):
        yield facet
        options = facet.get("anyOf") or facet.get("oneOf") or []
        yield from _facets(next((one for one in options if _fits(one, value)), None), value)
        if "if" in facet:
            yield from _facets(facet.get("then" if _fits(facet["if"], value) else "else"), value)


_Visit = Callable[[list[Schema], Any], Any]


def _walk(shapes: list[Any], value: Any, before: _Visit, after: _Visit | None = None) -> Any:
    facets = [facet for shape in shapes for facet in _facets(shape, value)]
    value = before(facets, value)
    if isinstance(value, dict):
        names = [facet.get("propertyNames") for facet in facets]
        value = {
            _walk(names, key, before, after): _walk(
                [f.get("properties", {}).get(key, f.get("additionalProperties")) for f in facets],
                item,
                before,
                after,
            )
            for key, item in value.items()
        }
    elif isinstance(value, list):
        value = [_walk([f.get("items") for f in facets], item, before, after) for item in value]
    return after(facets, value) if after else value
