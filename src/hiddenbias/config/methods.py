"""The code of a design or an analysis, which its schema names under `x-code`.

Each part is imported only when it is needed, so a job neither loads nor depends on the others.
"""

from pkgutil import resolve_name
from typing import Any, Literal

from hiddenbias.config.schemas import schema
from hiddenbias.settings import Settings, typed

Kind = Literal["designs", "analyses"]
Part = Literal["method", "findings", "plots"]


def module_of(kind: Kind, method: str, part: Part) -> str:
    """The dotted name of the module that holds one part of a method."""
    return _address(kind, method, part).partition(":")[0]


def code_of(kind: Kind, method: str, part: Part) -> Any:
    """The method's class, or the function that makes its findings or its plots."""
    return resolve_name(_address(kind, method, part))


def as_method(kind: Kind, settings: Settings) -> Any:
    """The `Design` or `Analysis` that complete `settings` describe."""
    return typed(code_of(kind, settings["method"], "method"), settings)


def _address(kind: Kind, method: str, part: Part) -> str:
    return f"hiddenbias.{kind}.{schema(f'{kind}/{method}')['x-code'][part]}"
