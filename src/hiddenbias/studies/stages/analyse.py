"""From matched sets and their outcomes to findings."""

from dataclasses import replace

from hiddenbias.analyses.balance import Covariates, judged, with_strata
from hiddenbias.analyses.balance_findings import with_balance
from hiddenbias.analyses.method import Analysis, Planning
from hiddenbias.analyses.sample import WrittenPlan
from hiddenbias.analyses.selection import select_sample
from hiddenbias.analyses.selection_wording import include_cautions, where_cautions
from hiddenbias.analyses.wording import exclusions, explained
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.config.methods import as_method, code_of
from hiddenbias.description.outcomes import outcomes_by_group
from hiddenbias.designs.method import Sets
from hiddenbias.findings.findings import Findings
from hiddenbias.settings import Settings


def analyse(
    cohort: Cohort,
    sets: Sets,
    plans: list[WrittenPlan],
    settings: Settings,
    outcomes: list[str | Settings],
    columns: list[str],
    parts: list[int],
    covariates: list[str],
    labels: list[str],
    selected_on: list[str],
    titles: dict[str, str],
) -> Findings:
    """The findings of one analysis. `plans` has one entry for each of the planning `parts`.

    The balance of `covariates` is reported, and of `labels` if they name large strata. `include:`
    tests the outcomes in `selected_on`.
    """
    analysis: Analysis = as_method("analyses", settings)
    cohort = cohort.titled(titles)
    selection = select_sample(cohort, sets, outcomes, columns, analysis)
    measured = with_strata(
        cohort.select([*covariates, *selection.covariates]), cohort.select(labels)
    )
    words = {name: cohort.columns.title(name) for name in [*columns, *measured]}
    sample = replace(selection.sample, covariates=Covariates(measured, sets), column_labels=words)
    analysis.check(sample, None)
    if isinstance(analysis, Planning):
        sample = sample.in_parts(analysis.divide(sample).parts)
        sample = replace(sample, plans=dict(zip(parts, plans, strict=True)))
        if analysis.explore:
            # Even a count of missing values would tell of the other part's outcomes.
            sample = sample.part(analysis.explore)
            selection = replace(selection, sample=sample, gaps=[])
    result = analysis.run(sample)
    found = code_of("analyses", analysis.method, "findings")(result)
    balance = judged(analysis.balance(sample, result), settings.get("adjust", []))
    found = with_balance(found, balance, analysis.method, sample.terms)
    doubts = include_cautions(selected_on) + where_cautions(selection)
    found = explained(replace(found, warnings=doubts + found.warnings), sample.terms)
    usual = 1 - analysis.alpha
    return replace(
        found,
        exclusions=exclusions(selection, sample.terms),
        result=result,
        headlines=[replace(one, level=one.level or usual) for one in found.headlines],
        by_group=outcomes_by_group(selection.sample),
    )
