import subprocess
import sys
from pathlib import Path

import pytest

from hiddenbias.home import HOME, PACKAGE
from hiddenbias.jobs.fingerprint import reachable


def reach(script, *modules):
    starts = [HOME / "workflow" / "scripts" / f"{script}.py", *(PACKAGE / m for m in modules)]
    return {path.relative_to(PACKAGE) for path in reachable(starts) if PACKAGE in path.parents}


@pytest.mark.parametrize(
    "module", ["studies/analyses/sensitivity.py", "studies/designs/optimal.py"]
)
def test_every_module_that_python_loads_is_seen(module):
    dotted = "hiddenbias." + module.removesuffix(".py").replace("/", ".")
    listing = (
        f"import sys, {dotted}\n"
        "for name, m in sys.modules.items():\n"
        "    if name.startswith('hiddenbias'): print(m.__file__)"
    )
    output = subprocess.check_output([sys.executable, "-c", listing], text=True)
    loaded = {Path(line).relative_to(PACKAGE) for line in output.splitlines()}
    computing = {path for path in loaded if path.name not in ("__init__.py", "lazy.py")}
    assert computing <= reach("ledger", module)


def test_a_match_does_not_depend_on_the_code_of_analyses():
    packages = {path.parts[0] for path in reach("match", "studies/designs/optimal.py")}
    assert "matching" in packages
    assert not packages & {"sensitivity", "planning", "combining", "report"}
