"""Finding the module of a design or an analysis by the name that a config gives it."""

from importlib import import_module
from types import ModuleType
from typing import Any


def module_name(kind: str, settings: dict[str, Any]) -> str:
    """The dotted name of the module for `settings`; `kind` is `designs` or `analyses`."""
    return f"hiddenbias.studies.{kind}.{settings['method']}"


def method_module(kind: str, settings: dict[str, Any]) -> ModuleType:
    """The module itself."""
    return import_module(module_name(kind, settings))
