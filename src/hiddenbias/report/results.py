"""Every outcome of every analysis, in the user's order: as numbers, and as the first screen."""

import math
import string
from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields
from itertools import chain, product

import pandas as pd

from hiddenbias.analyses.wording import titles_of
from hiddenbias.cohort.conditions import describe
from hiddenbias.description.yardstick import RARE, e_value
from hiddenbias.findings.findings import Findings
from hiddenbias.findings.headlines import Headline, effect_name
from hiddenbias.findings.numbers import decimals, fixed, journal_p, withstood
from hiddenbias.report.descriptive import summaries, summary_note
from hiddenbias.report.sheets import MOST_ROWS, Note, Row, Sheet
from hiddenbias.settings import Settings

_DIRECTIONS = {"greater": "higher", "less": "lower"}
_ARROWS = {"greater": "↑", "less": "↓"}
# A later analysis with more outcomes than this is left to its own section.
_MOST_LATER_OUTCOMES = 12
_ESTIMATES = ("estimate", "ci_low", "ci_high")


def results_table(analyses: Mapping[str, Findings]) -> pd.DataFrame:
    """A row for each outcome of each analysis; any further measure of it is in further columns."""
    rows: list[dict[str, object]] = []
    for name, found in analyses.items():
        for line in found.headlines:
            if _is_only_a_measure(line):
                names = (line.effect, f"{line.effect}_low", f"{line.effect}_high")
                rows[-1] |= dict(zip(names, (getattr(line, k) for k in _ESTIMATES), strict=True))
                continue
            groups = found.groups_of(line.outcome)
            row = {"analysis": name, "label": _label(line, groups)} | asdict(line)
            row["e_value"], row["e_value_limit"] = e_values(line, groups)
            row["warnings"] = " ".join(found.warnings_about(line.outcome))
            for one in [] if groups is None else groups.itertuples():
                row |= {f"{key}_{one.group}": getattr(one, key) for key in ("n", "mean", "sd")}
            rows.append(row)
    own = [one.name for one in fields(Headline)]
    first = ["analysis", "outcome", "label", *own[1:-1], "e_value", "e_value_limit"]
    last = ["note", "warnings"]
    between = [key for key in dict.fromkeys(chain(*rows)) if key not in first + last]
    return pd.DataFrame(rows, columns=[*first, *between, *last])


def e_values(line: Headline, groups: pd.DataFrame | None) -> tuple[float, float]:
    """The E-values of a ratio, and of the end of its interval that is nearer to 1."""
    if groups is None or groups["events"].isna().any():
        return math.nan, math.nan
    # The weighted risks, which the report shows. A time has only a count.
    rare = bool(groups["mean"].fillna(groups["events"] / groups["n"]).max() < RARE)
    nearer = min(max(1, line.ci_low), line.ci_high) if line.ci_low < line.ci_high else math.nan
    return e_value(line.estimate, line.effect, rare=rare), e_value(nearer, line.effect, rare=rare)


def results_sheet(
    analyses: Mapping[str, Findings], settings: Mapping[str, Settings], warnings: list[str]
) -> Sheet | None:
    """The table with each warning beside its outcome; `warnings` concern the whole study."""
    listed = {
        name: found
        for place, (name, found) in enumerate(analyses.items())
        if found.headlines
        if not place or len({line.outcome for line in found.headlines}) <= _MOST_LATER_OUTCOMES
    }
    if not listed:
        return None
    lines = [line for found in listed.values() for line in found.headlines]
    described = pd.concat([found.by_group for found in listed.values()])
    described = described[described["outcome"].isin({line.outcome for line in lines})]
    groups = list(described["group"].unique()) if described["group"].nunique() > 1 else []
    levels = {line.level for line in lines if not math.isnan(line.estimate)}
    sides = {line.alternative for line in lines if line.alternative}
    notes, rows = _Notes(), []
    for name, found in analyses.items():
        title, scope = title_of(name, settings[name]), _scope(found, settings[name])
        if name not in listed:
            marks = notes.marks(found.warnings, [])
            rows.append(Row([f"{title}{scope}: see its own section"], "heading", marks))
            continue
        # What concerns every row of an analysis is said once.
        footnotes = {line.note for line in found.headlines if not _is_only_a_measure(line)}
        shared = found.warnings_about(None), list(footnotes) * (len(footnotes) == 1)
        if len(analyses) > 1 or "title" in settings[name] or scope:
            rows.append(Row([title + scope], "heading", notes.marks(*shared)))
        else:
            notes.unmarked(*shared)
        for line in found.headlines[:MOST_ROWS]:
            cells = [estimate(line, len(levels) > 1), _p(line, len(sides) > 1), _withstood(line)]
            row = _lead(line, found, groups)
            own = [text for text in found.warnings_about(line.outcome) if text not in shared[0]]
            marks = notes.marks(own, [line.note] * (not shared[1])) if row[0] else ""
            rows.append(Row([*row, effect_name(line.effect), *cells], marks=marks))
        if rest := len(found.headlines[MOST_ROWS:]):
            more = f"{rest:,} more rows are in tables/results.csv"
            rows.append(Row([more], "heading", notes.marks(found.warnings, [])))
    level = f"{100 * min(levels):g}% " if len(levels) == 1 else ""
    side = {"two-sided": ", two-sided", "greater": ", one-sided ↑", "less": ", one-sided ↓"}
    p = "P" + (side[min(sides)] if len(sides) == 1 else "")
    sheet = Sheet(
        "Results without hidden bias, and the hidden bias Γ that each withstands.",
        ["Outcome", *groups, "Measure", f"Estimate ({level}CI)", p, "Γ withstood"],
        rows,
        [
            *(Note(text, warning=True) for text in warnings),
            *notes.all(),
            Note(" ".join(_key(described if groups else described[:0], lines))),
        ],
        words=(0, len(groups) + 1),
    )
    return sheet.without_empty_columns()


def title_of(name: str, settings: Settings) -> str:
    """What an analysis is called in a report."""
    return settings.get("title", f"Analysis: {name}")


def estimate(line: Headline, with_level: bool = False) -> str:
    """An estimate and its interval, all to the same decimals.

    >>> estimate(Headline(outcome="y", estimate=0.795, ci_low=0.3712, ci_high=1.25))
    '0.80 (0.37 to 1.25)'
    >>> estimate(Headline(outcome="y", estimate=0, ci_low=0, ci_high=0))
    'too many ties'
    """
    if line.ci_low == line.ci_high:
        return "too many ties"
    is_ratio = line.effect.endswith("_ratio")
    if line.ci_low == (0 if is_ratio else -math.inf) and line.ci_high == math.inf:
        return "too few sets"
    if math.isnan(line.estimate):
        return ""
    scale, unit = (100, " points") if line.effect == "risk_difference" else (1, "")
    numbers = [
        scale * one for one in (line.estimate, line.estimate_high, line.ci_low, line.ci_high)
    ]
    places = max(decimals([numbers[3] - numbers[2]], 2), min(decimals(numbers), 1 if unit else 2))
    places = max(2, decimals(numbers[:1], 2)) if is_ratio else places
    first, last, low, high = (fixed(number, places) for number in numbers)
    point = first if last in ("", first) else f"{first} to {last}"
    level = f"{100 * line.level:g}%: " * with_level
    return f"{point}{unit}" + f" ({level}{low} to {high})" * bool(low)


def _lead(line: Headline, found: Findings, groups: list[str]) -> list[str]:
    """The outcome and its value in each group; blanks, if the row before has them."""
    if _is_only_a_measure(line):
        return [""] * (1 + len(groups))
    own = found.groups_of(line.outcome)
    label, values = ": ".join(filter(None, [_label(line, own), line.comparison])), summaries(own)
    return [label, *(values.get(group, "") for group in groups)]


def _p(line: Headline, with_side: bool) -> str:
    p = journal_p(line.p)
    return f"{p} {_ARROWS.get(line.alternative or '', '')}".strip() if with_side and p else p


def _withstood(line: Headline) -> str:
    """Some methods give no sensitivity value to a result that is not significant."""
    fails = math.isnan(line.sensitivity_value) and not math.isnan(line.p)
    return withstood(0 if fails else line.sensitivity_value)


def _is_only_a_measure(line: Headline) -> bool:
    """Whether `line` is a further estimate for the outcome of the row before it."""
    return bool(line.effect) and math.isnan(line.p) and not (line.comparison or line.alternative)


def _label(line: Headline, groups: pd.DataFrame | None) -> str:
    return line.outcome if groups is None else groups["label"].iloc[0]


def is_narrowed(settings: Settings) -> bool:
    """Whether an analysis uses only some of the matched people."""
    return any(key in settings for key in ("compare", "where", "where_treated"))


def _scope(found: Findings, settings: Settings) -> str:
    parts = []
    if "compare" in settings:
        parts.append(" against ".join(found.by_group["group"].unique()))
    if "where" in settings:
        parts.append(f"only where {describe(settings['where'])}")
    if "where_treated" in settings:
        parts.append(f"only the treated whose {describe(settings['where_treated'])}")
    if settings.get("adjust"):
        adjust = titles_of(found.result.terms).listing(settings["adjust"], 4)
        parts.append(f"tests adjusted for {adjust}")
    return f" ({'; '.join(parts)})" if parts else ""


def _key(described: pd.DataFrame, lines: list[Headline]) -> Iterator[str]:
    if len(described):
        yield summary_note(described)
    effects, sides = {line.effect for line in lines}, {line.alternative for line in lines}
    if "additive" in effects:
        yield "A constant effect is taken to be the same for everyone."
    if "tobit" in effects:
        yield "A Tobit effect is taken to be the same for everyone, until it reaches zero."
    if arrows := [f"{word} ({_ARROWS[s]})" for s, word in _DIRECTIONS.items() if s in sides]:
        yield (
            f"One-sided tests look for {' or '.join(arrows)} values in the first of the groups "
            f"compared{'; the other tests are two-sided' * ('two-sided' in sides)}."
        )


class _Notes:
    """Warnings and footnotes, each lettered when it is first met."""

    def __init__(self) -> None:
        alphabet = string.ascii_lowercase
        self.letters = ("".join(mark) for n in (1, 2, 3) for mark in product(alphabet, repeat=n))
        self.notes: dict[str, Note] = {}

    def marks(self, warnings: list[str], footnotes: list[str]) -> str:
        texts = list(filter(None, [*warnings, *footnotes]))
        for text in texts:
            if text not in self.notes:
                self.notes[text] = Note(text, next(self.letters), text in warnings)
        return ",".join(self.notes[text].mark for text in texts)

    def unmarked(self, warnings: list[str], footnotes: list[str]) -> None:
        for text in filter(None, [*warnings, *footnotes]):
            self.notes[text] = Note(text, warning=text in warnings)

    def all(self) -> list[Note]:
        return sorted(self.notes.values(), key=lambda note: not note.warning)
