"""YAML as people mean it: `yes`, `no`, `007` and dates are text, and a repeated key is an error."""

import re
from pathlib import Path
from typing import Any

import yaml

from hiddenbias.errors import InputError

_TAG = "tag:yaml.org,2002:"
_MOST_VALUES, _DEEPEST = 200_000, 50
_SCALARS = {
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]*)",
    "float": r"[-+]?(?:(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)",
    "null": r"~|null|Null|NULL|",
    "merge": r"<<",
}


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    yaml_implicit_resolvers: Any = {  # noqa: RUF012
        None: [(_TAG + tag, re.compile(rf"(?:{form})\Z")) for tag, form in _SCALARS.items()]
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[str, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen and key.tag != _TAG + "merge":
                    raise yaml.MarkedYAMLError(
                        problem=f"{key.value!r} is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        # Keys are names, also when they look like numbers.
        return {str(key): value for key, value in super().construct_mapping(node, deep).items()}


def read_yaml(path: Path) -> Any:
    """The content of a YAML file. Nothing in it is evaluated."""
    try:
        content = path.read_bytes()
        _refuse_excess(content, path)
        return yaml.load(content, _Loader)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: {error.problem}. Check the indentation (spaces, not tabs), "
            "and put quotes around text that holds ':', '#', '*' or brackets."
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not a YAML text file. Save it as UTF-8.") from None


def _refuse_excess(content: bytes, path: Path) -> None:
    """Count the values, with each alias written out, before any is built."""
    total = 0
    anchored: dict[str | None, tuple[int, int]] = {}
    # For each open list or mapping: its anchor, the total before it, and the depth within it.
    enclosing: list[list[Any]] = [[None, 0, 0]]
    for event in yaml.parse(content, _Loader):
        depth = 0
        if isinstance(event, yaml.CollectionStartEvent):
            enclosing.append([event.anchor, total, 0])
            # An alias inside its own anchor would never end.
            anchored[event.anchor] = _MOST_VALUES, 0
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, depth = enclosing.pop()
            anchored[anchor] = total - before, (depth := depth + 1)
        elif isinstance(event, yaml.AliasEvent):
            size, depth = anchored.get(event.anchor, (0, 0))
            total += size
        total += 1
        enclosing[-1][2] = max(enclosing[-1][2], depth)
        if event.start_mark and (total > _MOST_VALUES or len(enclosing) + depth > _DEEPEST):
            raise InputError(
                f"{path}, line {event.start_mark.line + 1}: with its aliases (*name) written out, "
                f"a config may hold {_MOST_VALUES:,} values, nested {_DEEPEST} deep. Remove "
                "aliases of aliases, and keep long lists in files of their own."
            )
