"""Reading data files as people have them."""

from hiddenbias.files.reading import read_source, read_table

__all__ = ["read_source", "read_table"]
