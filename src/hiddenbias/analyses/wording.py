"""Words that every family of analyses needs."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from hiddenbias import phrases
from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.selection import Selection
from hiddenbias.analyses.terms import Terms
from hiddenbias.cohort.outcomes import Outcome
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.headlines import Caution
from hiddenbias.findings.numbers import journal_p, rounded_down, withstood
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import the_group

MOST_OUTCOMES_DESCRIBED = 5
# For each kind of outcome: the subject of a claim, and its words for `greater` and for `less`.
_CLAIMS = {
    "measurement": ("values are", "higher", "lower"),
    "event": ("the event is", "more common", "less common"),
    "time": ("the hazard of the event is", "higher", "lower"),
}
_TAILS = {
    "measurement": ("higher values", "lower values"),
    "event": ("more events", "fewer events"),
    "time": ("a higher hazard", "a lower hazard"),
}
_AMPLIFIED = (
    " In a matched pair, that is the bias from an unmeasured covariate that multiplies by {} both "
    "the odds of treatment and the odds of having the higher (or the lower) outcome."
)
_DISTRIBUTIONS = {
    "normal": "the Normal approximation",
    "exact": "its exact distribution",
    "recursion": "a bound on its exact distribution that holds under every confounder",
    "saddlepoint": "a saddlepoint approximation to its distribution in the worst case",
    "corrected": "the Normal approximation corrected by finite-sample bounds",
    "bonferroni": "finite-sample bounds joined by the Bonferroni inequality",
}
_WORST_CASES = {
    "separable": "the separable approximation to the worst case",
    "taylor": "the Taylor correction to the separable approximation",
    "strata": "the larger of the separable approximation and its Taylor correction",
    "samples": "the worst of all splits of the ordered scores",
}


def titles_of(terms: Terms) -> Titles:
    """The words for the columns of an analysis, other than its outcomes."""
    return Titles(terms.column_labels)


def outcome_listing(terms: Terms, names: Iterable[str], most: int | None = 8) -> str:
    """The labels of some outcomes. The name of any other comparison stays as it is."""
    return phrases.listing((terms.labels.get(name, name) for name in names), most)


def compared(
    terms: Terms, subject: str, direction: str, more: str = "higher", less: str = "lower"
) -> str:
    """The claim that `subject` differs between the two groups, in the `direction` of a test."""
    first, second = map(the_group, terms.groups)
    if direction == "two-sided":
        return f"{subject} different in {first} and {second}"
    return f"{subject} {more if direction == 'greater' else less} in {first} than in {second}"


def claim(terms: Terms, outcome: str, direction: str) -> str:
    """What it means for `outcome` to differ between the two groups in `direction`."""
    kind = terms.outcomes[outcome].kind
    if kind == "event" and direction == "two-sided":
        return compared(terms, "the risk of the event is", direction)
    subject, more, less = _CLAIMS[kind]
    return compared(terms, subject, direction, more, less)


def tail(terms: Terms, direction: str, outcomes: Iterable[str] | None = None) -> str:
    """What a one-sided test of `outcomes`, or of them all, looks for, such as `fewer events`."""
    kinds = {terms.outcomes[name].kind for name in outcomes or terms.outcomes}
    return " or ".join(words[direction == "less"] for k, words in _TAILS.items() if k in kinds)


def effect_sought(alternative: str, terms: Terms, outcomes: Iterable[str] | None = None) -> str:
    """The effect that a test of two groups looks for."""
    if alternative == "two-sided":
        return "an effect"
    way, group = tail(terms, alternative, outcomes), the_group(terms.groups[0])
    return f"an effect towards {way} in {group}"


def sides(alternative: str, terms: Terms) -> str:
    """The direction of the tests of two groups."""
    if alternative == "two-sided":
        return "two-sided, by doubling the smaller one-sided bound"
    return f"one-sided, for {tail(terms, alternative)} in {the_group(terms.groups[0])}"


def explained(found: Findings, terms: Terms) -> Findings:
    """`found` with what its outcomes are: a key under each table, and any doubt about an event.

    Γ is explained once, however many outcomes withstand some bias.
    """

    def keyed(table: Table) -> Table:
        names = table.frame["outcome"].unique() if "outcome" in table.frame else terms.outcomes
        return replace(table, caption=table.caption + _outcome_key(terms, names))

    extras = {k: keyed(t) if "outcome" in t.frame else t for k, t in found.extras.items()}
    doubts = event_cautions(terms.outcomes.values())
    warnings = [*(Caution(text, [name]) for name, text in doubts.items()), *found.warnings]
    table, summary = keyed(found.table), _amplified_once(found.summary)
    return replace(found, table=table, extras=extras, summary=summary, warnings=warnings)


def _amplified_once(summary: list[str]) -> list[str]:
    """`summary` with the explanation of `bias_in_words` only where it first comes."""
    explanation = re.compile(r"\S+".join(map(re.escape, _AMPLIFIED.split("{}"))))
    first = next((at for at, text in enumerate(summary) if explanation.search(text)), 0)
    return [explanation.sub("", text) if at > first else text for at, text in enumerate(summary)]


def _outcome_key(terms: Terms, names: Iterable[str]) -> str:
    outcomes = [terms.outcomes[name] for name in names if name in terms.outcomes]
    keys = list(filter(None, map(_meaning, outcomes)))
    more = f"; and so on for {len(keys) - MOST_OUTCOMES_DESCRIBED:,} more"
    more *= len(keys) > MOST_OUTCOMES_DESCRIBED
    return f" Here {'; '.join(keys[:MOST_OUTCOMES_DESCRIBED])}{more}." * bool(keys)


def _meaning(one: Outcome) -> str:
    if one.event and one.is_time:
        return f"{one.name} stands for the time until {one.column} is {one.event.level}"
    if one.event:
        level = one.event.level if one.name == one.column else one.happening
        return f"the event in {one.name} is {level}"
    return f"{one.name} stands for {one.label}" * (one.label != one.name)


def event_cautions(outcomes: Iterable[Outcome]) -> dict[str, str]:
    """A warning for each outcome whose event was guessed, or has several alternatives.

    So too for one that seems to be half of a time to an event.
    """
    found = {}
    for one in outcomes:
        if one.event and one.event.guessed:
            found[one.name] = (
                f"{one.happening} is counted as the event, and {phrases.listing(one.event.others)} "
                "is not, only because its code is the larger. Say which is meant, with "
                f"`event: {one.event.others[0]}` or `event: {one.event.level}` under `outcomes:`."
            )
        elif one.event and len(one.event.others) > 1:
            fate = "censored, so the curves overstate the risk if any is a competing event"
            found[one.name] = (
                f"{one.happening} is the event. Its other levels, "
                f"{phrases.listing(one.event.others)}, are all counted as "
                f"{fate if one.kind == 'time' else 'no event'}. List any that means unknown under "
                "`missing:`."
            )
        if one.other_half:
            found[one.name] = f"{found.get(one.name, '')} {_half_a_time(one)}".strip()
    return found


def _half_a_time(one: Outcome) -> str:
    if one.event:
        return (
            f"Among those without {one.happening}, {one.other_half} differs between the groups. If "
            "that is how long they were followed, counts of events compare the follow-up as much "
            f"as the treatment: add `time: {one.other_half}` to the outcome."
        )
    return (
        f"{one.column} is analysed as a measurement. If it is a time of follow-up, and "
        f"{one.other_half} says who had the event, that takes every censored time for an event: "
        f"write the outcome as {{column: {one.other_half}, time: {one.column}}}, with its `event:`."
    )


def p_in_words(p: float) -> str:
    """A P-value as a sentence quotes it.

    >>> p_in_words(0.04), p_in_words(0.0)
    ('P = 0.040', 'P < 0.001')
    """
    shown = journal_p(p)
    return f"P {shown[0]} {shown[1:]}" if shown[0] in "<>" else f"P = {shown}"


def gamma_in_words(gamma: float) -> str:
    """A sensitivity value of at least 1, rounded down.

    >>> gamma_in_words(1.789), gamma_in_words(1.00437)
    ('Γ = 1.78', 'Γ = 1.0043')
    """
    return f"Γ = {withstood(gamma)}"


def bias_in_words(gamma: float) -> str:
    """A sensitivity value above 1, rounded down, and a confounder that would amount to it.

    >>> bias_in_words(1.2549)[:64]
    'Γ = 1.25. In a matched pair, that is the bias from an unmeasured'
    """
    shown = rounded_down(gamma)
    # The point of the amplification curve at which Λ = Δ.
    odds = phrases.number(shown + math.sqrt(shown**2 - 1))
    return f"{gamma_in_words(gamma)}.{_AMPLIFIED.format(odds)}"


def described(
    comparisons: Mapping[str, Basis], terms: Terms, adjust: Sequence[str] = ()
) -> tuple[str, list[str]]:
    """Sentences for a methods section on how the bounds were found, and their citation keys.

    `adjust` names any covariates that were adjusted for.
    """
    users: dict[str, list[str]] = {}
    citations = ["rosenbaum2002"]
    for name, found in comparisons.items():
        tail, sources = _distribution(found)
        citations += [*found.statistic.citations, *sources]
        users.setdefault(f"{found.statistic.title}, with {tail}", []).append(name)
    ways = [
        way + f" ({outcome_listing(terms, names, None)})" * (len(users) > 1)
        for way, names in users.items()
    ]
    text = (
        "P-values were bounded under a model in which two units of a matched set differ in their "
        f"odds of treatment by at most a factor Γ, using {'; '.join(ways)}."
    )
    if any(one.statistic.distribution == "auto" for one in comparisons.values()):
        text += (
            " The Normal approximation was allowed only where the scores, without regard to who "
            "was treated, showed it to be accurate."
        )
    if any(one.floored for one in comparisons.values()):
        text += (
            " Where it was accurate for one test at 5% but not at the stricter level in use, the "
            "larger of the two bounds was taken."
        )
    if adjust:
        indicators = "set indicators and " * all(c.adjust_for_sets for c in comparisons.values())
        text += (
            " Each hypothesis was tested on the residuals of a Huber regression on "
            f"{indicators}{titles_of(terms).listing(adjust)}; missing covariates "
            "were filled in and flagged."
        )
        citations.append("rosenbaum2002adjustment")
    return text, list(dict.fromkeys(citations))


def _distribution(found: Basis) -> tuple[str, list[str]]:
    """Where a comparison's P-values come from, and the keys of the sources for it."""
    statistic, tail = found.statistic, found.distribution
    simple = found.design == "pairs" or statistic.definition.counts
    if tail == "exact" and statistic.definition.timed and found.design != "pairs":
        return "the distribution that it has if its risk sets are independent", []
    if tail == "exact":
        text = _DISTRIBUTIONS["exact" if simple or found.design == "samples" else "recursion"]
        return text + " (scores rounded finely)" * found.rounded, ["rosenbaum1990"] * (not simple)
    if simple or tail != "normal":
        return _DISTRIBUTIONS[tail], []
    usual = "separable" if found.design == "sets" else found.design
    case = usual if statistic.bound == "auto" else statistic.bound
    source = "gastwirth2000" if case == "separable" else "rosenbaum2018"
    return f"{_DISTRIBUTIONS[tail]} and {_WORST_CASES[case]}", [source]


def several_outcomes(count: int) -> list[str]:
    """The caveat of an analysis that tests `count` outcomes, each on its own."""
    text = (
        f"Each of the {count:,} outcomes is tested alone, with no allowance for the rest. The "
        "methods `multiple_outcomes` and `cross_screening` make that allowance."
    )
    return [text] * (count > 1)


def exclusions(selection: Selection, terms: Terms) -> list[str]:
    """Sentences that count who is left out of an analysis."""
    narrowed = [
        f"This analysis uses units {step.which}, in sets that still hold a comparison: "
        f"{step.kept:,} of {phrases.count(step.before, 'matched unit')}."
        + " Its Γ bounds the odds of having such a treatment rather than none."
        * step.by_dose
        for step in selection.steps
    ]
    return narrowed + [
        f"{terms.labels[gap.outcome]} is missing for {phrases.count(gap.units, 'unit')}. Its "
        "analysis leaves them out" + f", and {phrases.count(gap.partners, 'other unit')} in "
        f"{phrases.count(gap.sets, 'set')} left with nothing to compare" * bool(gap.sets) + "."
        for gap in selection.gaps
    ]
