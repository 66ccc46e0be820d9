import subprocess
import sys
from pathlib import Path

import pytest

from hiddenbias.config.methods import module_of
from hiddenbias.config.schemas import methods
from hiddenbias.home import HOME, PACKAGE
from hiddenbias.jobs.fingerprint import reachable


def reach(script, *modules):
    files = [PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py") for name in modules]
    starts = [HOME / "workflow" / "scripts" / f"{script}.py", *files]
    return {path.relative_to(PACKAGE) for path in reachable(starts) if PACKAGE in path.parents}


def presenting(paths):
    """The files that hold colours, or the sentences of findings."""
    return {
        str(path)
        for path in paths
        if path.parts[0] in ("figures", "report")
        or path.stem.endswith(("findings", "wording", "plots", "cautions"))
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


def test_a_papers_simulation_depends_on_no_sentence_or_colour():
    paths = [
        path
        for path in (PACKAGE / "papers").rglob("*.py")
        if "\nSIMULATION" in path.read_text("utf-8")
    ]
    modules = [f"hiddenbias.papers.{path.parent.name}.{path.stem}" for path in paths]
    assert len(modules) > 10
    assert presenting(reach("simulate", *modules)) == set()
