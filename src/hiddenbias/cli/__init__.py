"""The `hiddenbias` command."""

from hiddenbias.cli.commands import main

__all__ = ["main"]
