"""Where the workflow's own files are: beside the source in a checkout, inside it in a wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_BUNDLED = PACKAGE / "bundled"
HOME = _BUNDLED if _BUNDLED.is_dir() else PACKAGE.parents[1]
RESOURCES = HOME / "resources"
SNAKEFILE = str(HOME / "Snakefile")
