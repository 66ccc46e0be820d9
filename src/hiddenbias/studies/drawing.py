"""The figures of a study."""

from collections.abc import Mapping

from hiddenbias.figures.style import Plot
from hiddenbias.settings import Settings
from hiddenbias.studies.balance import draw as draw_balance
from hiddenbias.studies.findings import Findings
from hiddenbias.studies.methods import method_module


def draw_study(
    balance: Findings, analyses: Mapping[str, Findings], settings: Mapping[str, Settings]
) -> dict[str, Plot]:
    """Every figure as `<section>/<key>`; `settings` has each analysis's `method`."""
    sections = {"balance": draw_balance(balance)}
    for name, found in analyses.items():
        method = method_module("analyses", settings[name])
        sections[name] = method.draw(found) if hasattr(method, "draw") else {}
    return {f"{name}/{key}": plot for name in sections for key, plot in sections[name].items()}
