"""The five papers: one module a table, and the ledger that judges them."""

from hiddenbias.lazy import lazy_attributes

__getattr__ = lazy_attributes(__name__, {"reproduce": "hiddenbias.papers.judging"})
