"""The page of error rates."""

from pathlib import Path

from hiddenbias.findings.findings import Findings
from hiddenbias.report.rendering import pictures, render


def validity_page(findings: Path, gallery: Path) -> str:
    """The page for the stored findings of the validity simulation."""
    return render("validity.html", found=Findings.load(findings), pictures=pictures(gallery))
