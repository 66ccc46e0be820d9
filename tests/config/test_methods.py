"""A method's schema and its class of settings say the same."""

from dataclasses import MISSING, fields

import pytest

from hiddenbias.analyses.method import Analysis, Planning
from hiddenbias.config.methods import code_of
from hiddenbias.config.schemas import methods
from hiddenbias.config.study import method_schema
from hiddenbias.designs.method import Design

METHODS = [(kind, name) for kind in ("designs", "analyses") for name in methods(kind)]


@pytest.mark.parametrize(("kind", "name"), METHODS)
def test_each_key_is_a_field_whose_default_is_stated_once(kind, name):
    shape, method = method_schema(kind, {"method": name}), code_of(kind, name, "method")
    assert issubclass(method, Design if kind == "designs" else Analysis)
    assert issubclass(method, Planning) == ("x-planning-parts" in shape)
    declared = {field.name: field for field in fields(method)}
    assert shape["properties"].keys() - declared.keys() == set()
    twice = [
        key
        for key, setting in shape["properties"].items()
        if "default" in setting and declared[key].default not in (MISSING, None)
    ]
    assert twice == []
    for part in ["findings", "plots"][: 1 if kind == "designs" else 2]:
        assert callable(code_of(kind, name, part))
