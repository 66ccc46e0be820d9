"""New columns from old ones, by named operations. Nothing here is evaluated as code."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np
import pandas as pd

from hiddenbias.cohort.columns import Columns, Scale
from hiddenbias.cohort.conditions import holds, on_the_scale, unknown
from hiddenbias.config.lineage import inputs
from hiddenbias.errors import InputError
from hiddenbias.files.dates import spell_dates
from hiddenbias.files.names import fold
from hiddenbias.files.values import as_labels, is_text, refuse_cells, settle, spell
from hiddenbias.phrases import listing
from hiddenbias.settings import Settings

_TRANSFORMS = {"log": np.log, "log2": np.log2, "log10": np.log10, "sqrt": np.sqrt}
_DECIMALS = 8
_LEAVE_OUT = "Leave such rows out with `include:`, or list the value under `missing:` in `data:`"


def transform(values: pd.Series, name: str | None, offset: float | str | None = None) -> pd.Series:
    """`name`(values + offset). The offset "if_zero" is 1 if any value is 0, and otherwise 0.

    >>> transform(pd.Series([0.0, 3.0]), "log2", "if_zero").tolist()
    [0.0, 2.0]
    """
    shifted = values + added(values, offset)
    if name is None:
        return shifted
    refuse_cells(
        values,
        shifted < 0 if name == "sqrt" else shifted <= 0,
        f"has no {name}. Give a large enough `offset:`, or list it under `missing:` in `data:`",
    )
    return _TRANSFORMS[name](shifted)


def added(values: pd.Series, offset: float | str | None) -> float:
    """The number that `offset` stands for."""
    return float((values == 0).any()) if offset == "if_zero" else float(offset or 0)


def derive(
    columns: Columns, recipes: Settings, wanted: Iterable[str], rows: pd.Series | None = None
) -> Columns:
    """`columns` with the `wanted` entries of `recipes`, and the entries that they need.

    Arithmetic is done on `rows` only, so that a row left out of the study cannot stop it.
    """
    by_folded = {fold(name): name for name in recipes}

    def add(columns: Columns, name: str, waiting: tuple[str, ...]) -> Columns:
        if name in waiting:
            raise InputError(f"derive: {listing(waiting)} would be derived from one another.")
        if name in columns.frame:
            return columns
        for source in map(fold, inputs(recipes[name])):
            if source in by_folded:
                columns = add(columns, by_folded[source], (*waiting, name))
        try:
            made = _operation(recipes[name])(columns, recipes[name], rows)
            columns = _inheriting(columns, name, recipes[name], rows)
        except InputError as error:
            raise InputError(f"derive: {name}: {error}") from None
        return columns.with_frame(pd.concat([columns.frame, made.rename(name)], axis=1))

    for name in map(fold, wanted):
        if name in by_folded:
            columns = add(columns, by_folded[name], ())
    return columns


def _inheriting(columns: Columns, name: str, recipe: Settings, rows: pd.Series | None) -> Columns:
    """`columns`, knowing whether the new column `name` will hold dates, differences or logs."""
    sources = list(map(columns.find, inputs(recipe)))
    for kind in recipe.keys() & _TRANSFORMS:
        offset = added(columns.numbers(sources[0], rows), recipe.get("offset"))
        columns = replace(columns, scales=columns.scales | {name: Scale(kind, sources[0], offset)})
    if "first_known" in recipe and columns.dates.keys() & sources:
        return replace(columns, dates=columns.dates | {name: "year_first"})
    differences = [source for source in sources if source in columns.differences]
    if not differences:
        return columns
    if differences != sources or not recipe.keys() & {"scale", "sum", "difference"}:
        raise InputError(
            f"{differences[0]!r} holds differences, which can only be scaled, or added to and "
            "subtracted from one another. Anything else needs each member's own value."
        )
    return replace(columns, differences=[*columns.differences, name])


def check_names(columns: Columns, recipes: Settings) -> None:
    """Refuse a new column that could be mistaken for another."""
    taken = {fold(name) for name in [*columns.frame, *columns.withheld]}
    for name in recipes:
        if fold(name) in taken:
            raise InputError(f"derive: there is already a column {name!r}. Choose another name.")
        taken.add(fold(name))


def _when(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    tested = columns.tested_by(recipe["when"])
    return holds(recipe["when"], tested).astype(float).mask(unknown(recipe["when"], tested))


def _cases(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    labels = pd.Series(np.nan, columns.frame.index, dtype="str")
    undecided = pd.Series(False, columns.frame.index)
    for label, condition in recipe["cases"].items():
        met = _when(columns, {"when": condition}, rows)
        clash = labels[(met == 1) & labels.notna() & (True if rows is None else rows)]
        if len(clash):
            raise InputError(
                f"row {clash.index[0]} meets both {clash.iloc[0]!r} and {spell(label)!r}. "
                "Make the cases exclude one another."
            )
        labels = labels.mask(met == 1, spell(label))
        undecided |= met.isna()
    if "otherwise" in recipe:
        labels = labels.mask(labels.isna() & ~undecided, spell(recipe["otherwise"]))
    return settle(labels)


def _bins(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    cuts, source = recipe.get("cuts", []), columns.find(recipe["bins"])
    limits = [on_the_scale(cut, source, dated=source in columns.dates) for cut in cuts]
    if not cuts or any(low >= high for low, high in pairwise(limits)):
        raise InputError("`bins` needs `cuts` in increasing order, such as [30, 50].")
    labels = recipe.get("labels") or [
        f"under {spell(cuts[0])}",
        *(f"{spell(low)} to under {spell(high)}" for low, high in pairwise(cuts)),
        f"{spell(cuts[-1])} or more",
    ]
    if len(labels) != len(cuts) + 1:
        raise InputError(f"{len(cuts) + 1} bins need as many labels, not {len(labels)}.")
    values = columns.numbers(recipe["bins"], rows)
    spelled = pd.array([spell(label) for label in labels], dtype="str")
    binned = pd.Series(spelled.take(np.searchsorted(limits, values, side="right")), values.index)
    return settle(binned.where(values.notna()))


def _transformed(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    (name,) = recipe.keys() & _TRANSFORMS
    return transform(columns.numbers(recipe[name], rows), name, recipe.get("offset"))


def _scale(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    if "by" not in recipe:
        raise InputError("`scale` needs `by`, the number to multiply by.")
    return columns.numbers(recipe["scale"], rows) * recipe["by"]


def _difference(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    _are_dates(columns, recipe["difference"])
    first, second = (columns.numbers(name, rows) for name in recipe["difference"])
    return _total([first, -second])


def _sum(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    return _total([columns.numbers(name, rows) for name in recipe["sum"]])


def _total(terms: list[pd.Series]) -> pd.Series:
    # In binary 5.3 - 5.1 exceeds 0.2 and 2.3 - 2.1 falls short of it; recorded decimals should tie.
    recorded = all(values.round(_DECIMALS).equals(values) for values in terms)
    total = reduce(operator.add, terms)
    return total.round(_DECIMALS) if recorded else total


def _product(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    return reduce(operator.mul, (columns.numbers(name, rows) for name in recipe["product"]))


def _ratio(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    above, below = (columns.numbers(name, rows) for name in recipe["ratio"])
    refuse_cells(below, (below == 0) & above.notna(), f"cannot divide. {_LEAVE_OUT}")
    return above / below


def _power(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    if "exponent" not in recipe:
        raise InputError("`power` needs its `exponent`, such as 2.")
    values, exponent = columns.numbers(recipe["power"], rows), float(recipe["exponent"])
    raised = (values**exponent).where(values.notna())
    impossible = values.notna() & ~np.isfinite(raised)
    refuse_cells(values, impossible, f"has no power {spell(exponent)}. {_LEAVE_OUT}")
    return raised


def _first_known(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    names = recipe["first_known"]
    dated = _are_dates(columns, names)
    known = [columns.numbers(name, rows) if dated else columns.raw(name) for name in names]
    if any(map(is_text, known)):
        known = list(map(as_labels, known))
    first = reduce(pd.Series.fillna, known)
    return spell_dates(first) if dated else first


def _are_dates(columns: Columns, names: list[str]) -> bool:
    """Whether the columns hold dates. All must, or none: other numbers may count from any day."""
    dates = [name for name in names if columns.find(name) in columns.dates]
    others = [name for name in names if name not in dates and columns.raw(name).notna().any()]
    if dates and others:
        raise InputError(
            f"{dates[0]!r} holds dates and {others[0]!r} does not. Save both as dates, such as "
            f"2020-01-31, or both as numbers of days. If {others[0]!r} has dates such as 20200131, "
            f"add `dates: {{{others[0]}: year_first}}` under `data:`; for a spreadsheet's serial "
            "numbers, such as 43831, say `excel`."
        )
    return bool(dates)


def _cross(columns: Columns, recipe: Settings, rows: pd.Series | None) -> pd.Series:
    first, *others = (
        columns.labels(name).str.replace("×", "××", regex=False) for name in recipe["cross"]
    )
    for labels in others:
        first = first + " × " + labels
    return first


_Operation = Callable[[Columns, Settings, pd.Series | None], pd.Series]
_OPERATIONS: dict[str, tuple[_Operation, set[str]]] = {
    "when": (_when, set()),
    "cases": (_cases, {"otherwise"}),
    "bins": (_bins, {"cuts", "labels"}),
    "scale": (_scale, {"by"}),
    "difference": (_difference, set()),
    "sum": (_sum, set()),
    "product": (_product, set()),
    "ratio": (_ratio, set()),
    "power": (_power, {"exponent"}),
    "first_known": (_first_known, set()),
    "cross": (_cross, set()),
    **dict.fromkeys(_TRANSFORMS, (_transformed, {"offset"})),
}


def _operation(recipe: Settings) -> _Operation:
    named = [key for key in recipe if key in _OPERATIONS]
    if len(named) != 1:
        raise InputError(f"give exactly one of {', '.join(_OPERATIONS)}.")
    operation, options = _OPERATIONS[named[0]]
    if strays := sorted(recipe.keys() - options - set(named)):
        raise InputError(f"`{named[0]}` takes no `{strays[0]}`.")
    return operation
