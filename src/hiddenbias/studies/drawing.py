"""The figures of a study."""

from collections.abc import Mapping

from hiddenbias.config.methods import code_of
from hiddenbias.description.description import Description
from hiddenbias.description.plots import description_plots
from hiddenbias.designs.balance_plots import balance_plots
from hiddenbias.figures.style import Plot
from hiddenbias.findings.findings import Findings


def draw_study(
    description: Description,
    balance: Findings,
    analyses: Mapping[str, Findings],
    methods: Mapping[str, str],
) -> dict[str, Plot]:
    """Every figure as `<section>/<key>`; `methods` has each analysis's method."""
    sections = {
        "design": description_plots(description),
        "balance": balance_plots(balance.result, description.covariates),
    }
    for name, found in analyses.items():
        sections[name] = code_of("analyses", methods[name], "plots")(found.result)
    return {f"{name}/{key}": plot for name in sections for key, plot in sections[name].items()}
