"""The page of error rates."""

from pathlib import Path

from hiddenbias.report.rendering import pictures, render
from hiddenbias.studies.findings import Findings


def validity_page(findings: Path, gallery: Path) -> str:
    """The page for the stored findings of the validity simulation."""
    return render("validity.html", found=Findings.load(findings), pictures=pictures(gallery))
