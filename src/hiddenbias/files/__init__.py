"""Reading data files as people have them."""

from typing import TYPE_CHECKING

from hiddenbias.lazy import lazy_attributes

if TYPE_CHECKING:
    from hiddenbias.files.reading import read_source, read_table

__all__ = ["read_source", "read_table"]

# Checking a config needs `files.names`, and should not wait for pandas.
__getattr__ = lazy_attributes(__name__, dict.fromkeys(__all__, "hiddenbias.files.reading"))
