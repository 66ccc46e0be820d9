import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

from hiddenbias.config.methods import module_of
from hiddenbias.config.schemas import methods
from hiddenbias.home import HOME, PACKAGE
from hiddenbias.jobs.fingerprint import reachable


def reach(script, *modules):
    files = [Path(find_spec(name).origin) for name in modules]
    starts = [HOME / "workflow" / "scripts" / f"{script}.py", *files]
    return {path.relative_to(PACKAGE) for path in reachable(starts) if PACKAGE in path.parents}


def presenting(paths):
    """The files that hold colours, or the sentences of findings."""
    return {
        str(path)
        for path in paths
        if path.parts[0] in ("figures", "findings", "report")
        or path.stem.endswith(("findings", "wording", "plots", "plot", "cautions", "summary"))
    }


@pytest.mark.parametrize(("kind", "method"), [("analyses", "sensitivity"), ("designs", "optimal")])
def test_every_module_that_python_loads_is_seen(kind, method):
    module = module_of(kind, method, "method")
    listing = (
        f"import sys, {module}\n"
        "for name, m in sys.modules.items():\n"
        "    if name.startswith('hiddenbias'): print(m.__file__)"
    )
    output = subprocess.check_output([sys.executable, "-c", listing], text=True)
    loaded = {Path(line).relative_to(PACKAGE) for line in output.splitlines()}
    computing = {path for path in loaded if path.name not in ("__init__.py", "lazy.py")}
    assert computing <= reach("ledger", module)


def test_every_imported_name_leads_to_the_file_that_defines_it():
    """Also if its package finds it lazily, or has a module of the same name."""
    for path in [*PACKAGE.rglob("*.py"), *(HOME / "workflow" / "scripts").glob("*.py")]:
        seen = reachable([path])
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("hiddenbias"):
                for alias in node.names:
                    home = inspect.getmodule(getattr(import_module(node.module), alias.name, None))
                    if home and home.__name__.startswith("hiddenbias"):
                        assert Path(home.__file__) in seen, (path, alias.name)


@pytest.mark.parametrize("method", methods("designs"))
def test_a_match_depends_on_no_analysis_sentence_or_colour(method):
    files = reach(
        "match", "hiddenbias.studies.stages.match", module_of("designs", method, "method")
    )
    assert not {path.parts[0] for path in files} & {"sensitivity", "planning", "analyses"}
    assert Path("designs", f"{method}.py") in files
    assert presenting(files) == set()


@pytest.mark.parametrize("method", methods("analyses"))
def test_an_analysis_computes_without_words_and_is_worded_without_pictures(method):
    assert presenting(reach("blind", module_of("analyses", method, "method"))) == set()
    worded = reach("analyse", module_of("analyses", method, "findings"))
    assert "figures" not in {path.parts[0] for path in worded}


def test_a_simulation_depends_on_no_sentence_or_colour():
    defining = re.compile(r"^(?:SIMULATION\b|def simulation\()", re.MULTILINE)
    paths = [path for path in PACKAGE.rglob("*.py") if defining.search(path.read_text("utf-8"))]
    assert {"power", "validity", "zhao2018"} <= {path.parent.name for path in paths}
    for path in paths:
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        assert presenting(reach("simulate", module.removesuffix(".__init__"))) == set(), module
