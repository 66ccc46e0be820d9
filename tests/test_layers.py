import ast

import pytest

from hiddenbias.home import PACKAGE

LAYERS = [
    ["combining", "matching", "sensitivity"],
    ["planning", "subgroups", "evidence"],
    ["files"],
    ["config", "datasets"],
    ["cohort"],
    ["findings", "figures"],
    ["designs"],
    ["analyses"],
    ["description"],
    ["studies"],
    ["simulation"],
    ["papers"],
    ["report", "jobs"],
    ["notebook", "cli"],
]
DEPTH = {package: depth for depth, layer in enumerate(LAYERS, 1) for package in layer}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            # The digest that decides what to rerun follows absolute imports only.
            assert node.level == 0, path
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("package", sorted(p.parent.name for p in PACKAGE.glob("*/__init__.py")))
def test_imports_point_one_way(package):
    for path in (PACKAGE / package).rglob("*.py"):
        for name in imports(path):
            assert name[0] != "snakemake", path
            if name[0] == "hiddenbias":
                assert DEPTH.get(name[1], 0) <= DEPTH[package], f"{path} imports {name}"
