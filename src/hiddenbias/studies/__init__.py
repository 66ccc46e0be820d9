"""The stages of a study, from a data file to findings."""

from hiddenbias.lazy import lazy_attributes

__getattr__ = lazy_attributes(__name__, {"run_study": "hiddenbias.studies.running"})
