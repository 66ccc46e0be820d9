"""From what each procedure did in each replicate to error rates and verdicts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from hiddenbias import phrases
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.validity.case import ALPHA, SKIPPED, Case
from hiddenbias.simulation.validity.single import CONTROL

HOLDS, EXCEEDS = VERDICTS = ("holds", "exceeds")
# The chance that any row is said to exceed α, if none does.
_FALSE_ALARM = 0.05
# An excess counts as warned of if a study warns in this share of the samples.
_USUALLY = 0.9

_METHODS = (
    "Responses were drawn first, and treatment was then assigned, many times for each draw, with "
    "odds Γ towards the units that favour a false claim. Each procedure allowed for that same Γ, "
    "at α = {alpha:g} and with the tail that a study takes by default. The "
    "error rate is a test's size, an interval's chance of missing, or the chance of any false "
    "claim in a family. A row exceeds α if so many errors would have a binomial probability below "
    "{alarm:g} / {rows}, the number of rows; so if every procedure is valid, the chance that any "
    "row is flagged is at most {alarm:g}."
)


def error_rates(cases: Mapping[str, Case], draws: Draws) -> Findings:
    """A verdict for each procedure in each case. The negative controls are reported apart."""
    table = pd.DataFrame(
        _row(case, procedure, marks)
        for name, case in cases.items()
        for procedure, marks in draws[name].items()
    )
    is_control = table["family"] == CONTROL
    rows = int((~is_control).sum())
    chance = special.bdtrc(table.pop("errors") - 1, table["replicates"], ALPHA)
    table["verdict"] = np.where(chance < _FALSE_ALARM / rows, EXCEEDS, HOLDS)
    control, table = table[is_control], table[~is_control].reset_index(drop=True)
    over = table[table["verdict"] != HOLDS].sort_values(
        "error_rate", ascending=False, ignore_index=True
    )
    return Findings(
        Table(table, "The error rate of every procedure in every setting.", shown=False),
        extras={
            "families": Table(
                _families(table),
                "Rows by verdict, and the highest error rate, which is partly Monte Carlo error. "
                "Every row is in error_rates.csv.",
            ),
            "exceeding": Table(over, "The rows that exceed α."),
            "control": Table(
                control.reset_index(drop=True),
                "The negative controls, which must exceed α: one ignores the bias in its data, and "
                "the others insist on the Normal tail. `warned` is the share of samples in which a "
                "study's report would say that its P-values may be too small.",
            ),
        },
        summary=_summary(table, control),
        warnings=_alarms(over, control),
        methods=_METHODS.format(alpha=ALPHA, alarm=_FALSE_ALARM, rows=rows),
        facts={"alpha": ALPHA},
    )


def _row(case: Case, procedure: str, marks: np.ndarray) -> dict[str, object]:
    errors, warned = (column[column != SKIPPED] for column in marks.T)
    rate = errors.mean()
    return {
        "family": case.family,
        "procedure": procedure,
        "setting": case.setting,
        "gamma": float(case.gamma),
        "sets": case.sets,
        "alpha": ALPHA,
        "replicates": errors.size,
        "errors": int(errors.sum()),
        "error_rate": rate,
        "monte_carlo_error": np.sqrt(rate * (1 - rate) / errors.size),
        "warned": warned.mean(),
    }


def _families(table: pd.DataFrame) -> pd.DataFrame:
    holds, warned = table["verdict"] == HOLDS, table["warned"] >= _USUALLY
    marks = {HOLDS: holds, f"{EXCEEDS}, warned": ~holds & warned, EXCEEDS: ~holds & ~warned}
    families = table.assign(**marks).groupby("family", sort=False)
    return (
        families[list(marks)]
        .sum()
        .assign(
            highest_rate=families["error_rate"].max(),
            fewest_replicates=families["replicates"].min(),
            most_replicates=families["replicates"].max(),
        )
        .reset_index()
    )


def _summary(table: pd.DataFrame, control: pd.DataFrame) -> list[str]:
    holds = int((table["verdict"] == HOLDS).sum())
    rates = (f"{row.error_rate:.3f} ({row.setting})" for row in control.itertuples())
    return [
        f"In {holds:,} of {len(table):,} combinations of a procedure and a setting, the error rate "
        f"is no more than Monte Carlo error above α = {ALPHA:g}.",
        "The negative controls ignore a bias, or insist on the Normal tail where a study would not "
        f"take it. Their error rates are {phrases.listing(rates)}.",
    ]


def _alarms(over: pd.DataFrame, control: pd.DataFrame) -> list[str]:
    alarms = []
    if len(over):
        names = (f"{row.procedure} ({row.family}; {row.setting})" for row in over.itertuples())
        alarms.append(f"These exceed α: {phrases.listing(names)}.")
    if missed := control["setting"][control["verdict"] == HOLDS].tolist():
        alarms.append(
            f"A negative control was not caught ({phrases.listing(missed)}), so this run is too "
            "small to show that the other rows hold."
        )
    return alarms
