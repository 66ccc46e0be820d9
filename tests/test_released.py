"""What a release offered must stay. After adding to it: python tests/test_released.py"""

import inspect
from pathlib import Path

import hiddenbias
from hiddenbias.config.schemas import methods, schema

RELEASED = Path(__file__).with_name("released.txt")


def python_names(module):
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.ismodule(member):
            yield from python_names(member)
            continue
        yield f"{module.__name__}.{name}"
        if inspect.isfunction(member):
            arguments = inspect.signature(member).parameters
            yield from (f"{module.__name__}.{name}({argument})" for argument in arguments)


def config_keys(shape, place):
    if not isinstance(shape, dict):
        return
    for key, inner in shape.get("properties", {}).items():
        yield f"{place}.{key}"
        yield from config_keys(inner, f"{place}.{key}")
    inside = [shape.get("items"), shape.get("additionalProperties")]
    for part in [*inside, *shape.get("anyOf", []), *shape.get("allOf", [])]:
        yield from config_keys(part, place)


def offered():
    names = ["config", "study", "power", "any_designs", "any_analyses"]
    names += [f"{kind}/{name}" for kind in ("designs", "analyses") for name in methods(kind)]
    keys = {key for name in names for key in config_keys(schema(name), name)}
    return keys | set(python_names(hiddenbias))


def test_every_released_name_argument_and_config_key_remains():
    assert set(RELEASED.read_text().splitlines()) - offered() == set()


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(offered() | set(RELEASED.read_text().split()))) + "\n")
