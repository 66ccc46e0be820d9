"""`hiddenbias init`: a commented starter config from a data file's columns."""

import os
import re
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from hiddenbias.cli.guessing import Roles, guess_roles
from hiddenbias.cohort.columns import Columns
from hiddenbias.errors import InputError
from hiddenbias.files import read_table
from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.matchit import matchit_sets
from hiddenbias.files.values import as_labels, is_text, spell, yes_no
from hiddenbias.phrases import count, listing, number

_MOST_DESCRIBED = 60
_MOST_COVARIATES = 20
_RESERVED = ("true", "false", "null", "yes", "no", "on", "off", "y", "n")


def starter_config(data: Path, config: Path) -> str:
    """The text of a config for `data`, to be saved as `config`. Guesses are marked as such."""
    table, options = _read(data)
    found, table.attrs = table.attrs, {}
    columns = Columns(table, found["codes"])
    roles = guess_roles(columns)
    described = [_describe(columns, name) for name in table.columns[:_MOST_DESCRIBED]]
    if table.shape[1] > _MOST_DESCRIBED:
        described.append(f"... and {table.shape[1] - _MOST_DESCRIBED:,} more")

    study = [
        "# title: The heading of the report",
        *_data(data, config, options, roles),
        *([f"id: {_scalar(roles.id)}  # GUESS: nobody may appear twice"] if roles.id else []),
        *_treatment(columns, roles),
        "# GUESS: measured after the treatment. List as many as you like.",
        f"outcomes: [{_scalar(roles.outcome or 'COLUMN')}]",
        "# Columns whose numbers are codes for categories" + " (GUESS)" * bool(roles.nominal),
        f"nominal: {_sequence(roles.nominal)}",
        "# To leave rows out:  include: {column: age, at_least: 18}",
        "design:",
        *(f"  {line}" for line in _design(table, roles)),
        "# Hidden bias: how many times greater one matched person's odds of treatment may be.",
        "gamma: [1, 1.25, 1.5, 2, 3]",
        "analyses:",
        "  main:",
        *(f"    {line}" for line in _analysis(columns, roles)),
    ]
    lines = [
        _comment(f"A starter config for {data.name}: {count(len(table), 'row')}."),
        "# Check each GUESS, then:",
        *(_comment(f"    hiddenbias {verb} {config.name}") for verb in ("check", "run")),
        "#",
        *(_comment(line) for note in found["notes"] for line in textwrap.wrap(note, 96)),
        "# The columns:",
        *(_comment(f"    {line}") for line in described),
        "",
        "studies:",
        f"  {_scalar(_study_name(data))}:",
        *(f"    {line}" for line in study),
    ]
    return "\n".join(lines) + "\n"


def _read(data: Path) -> tuple[pd.DataFrame, list[str]]:
    """The table, with the guessed options that it needed and that a config must settle."""
    options: dict[str, Any] = {}
    lines: list[str] = []
    while True:
        try:
            return read_table(data, **options), lines
        except AmbiguousFile as error:
            if error.option in options:
                raise
            options[error.option] = error.guess
            lines += map(_comment, textwrap.wrap(str(error), 90))
            lines.append(f"{error.option}: {_scalar(error.guess)}  # GUESS")


def _data(data: Path, config: Path, options: list[str], roles: Roles) -> list[str]:
    try:
        path = Path(os.path.relpath(data.resolve(), config.resolve().parent))
    except ValueError:  # On Windows, the two may be on different drives.
        path = data.resolve()
    codes = ", ".join(f"{_scalar(name)}: {found}" for name, found in roles.missing.items())
    return [
        "data:",
        f"  file: {_scalar(path.as_posix())}",
        *(f"  {line}" for line in options),
        "  # These values look like codes for missing. If they are, remove the next # sign."
        if codes
        else "  # If a number stands for missing, say so:",
        f"  # missing: {{{codes}}}" if codes else "  # missing: [-99]",
    ]


def _treatment(columns: Columns, roles: Roles) -> list[str]:
    if roles.treatment is None:
        return [
            "# No column has two values. Name the treatment, or make one with `derive:`.",
            "treatment: {column: COLUMN, treated: VALUE}",
        ]
    values = columns.values(roles.treatment)
    others = [level for level in values.value_counts().index if level != roles.treated]
    lines = [
        "treatment:",
        f"  column: {_scalar(roles.treatment)}  # GUESS",
        f"  treated: {_scalar(roles.treated)}  # GUESS",
    ]
    if len(others) > 1 and yes_no(values) is None:
        lines.append(f"  control: {_scalar(others[0])}  # GUESS: other values are left out")
    return lines


def _design(table: pd.DataFrame, roles: Roles) -> list[str]:
    chosen = roles.covariates[:_MOST_COVARIATES]
    covariates = [f"covariates: {_sequence(chosen if chosen or roles.sets else ['COLUMN'])}"]
    if len(covariates[0]) > 90:
        covariates = ["covariates:", *(f"  - {_scalar(name)}" for name in chosen)]
    if rest := roles.covariates[_MOST_COVARIATES:]:
        covariates.append(_comment(f"Not listed: {listing(rest)}."))
    if roles.sets:
        seen = "MatchIt's matched data" if matchit_sets(table) else "data that are matched already"
        return [
            f"# GUESS: these look like {seen}.",
            "method: given",
            f"sets: {_scalar(roles.sets)}",
            "# GUESS: the covariates whose balance is reported.",
            *covariates,
        ]
    return [
        "method: optimal",
        "# GUESS: keep only what was measured BEFORE the treatment, and add what is absent.",
        *covariates,
        "controls: 1  # for each treated person",
        "# exact: [sex]  # to match only people who agree on these",
    ]


def _analysis(columns: Columns, roles: Roles) -> list[str]:
    binary = roles.outcome is not None and yes_no(columns.raw(roles.outcome)) is not None
    sizes = columns.raw(roles.sets).value_counts() if roles.sets else pd.Series([2])
    statistic = "mantel_haenszel" if binary else "wilcoxon" if (sizes == 2).all() else "huber"
    return [
        "method: sensitivity",
        f"statistic: {statistic}",
        "# greater or less, if the direction was chosen before seeing the outcomes",
        "alternative: two-sided",
    ]


def _describe(columns: Columns, name: str) -> str:
    column = columns.raw(name)
    try:
        column = columns.values(name)
    except InputError:
        name += " (not all plain numbers; to use as labels, list under `nominal:`)"
    levels = column.dropna().drop_duplicates()
    if is_text(column) or len(levels) <= 4:
        shown = listing([label[:30] for label in as_labels(levels.sort_values())], 4) or "empty"
    else:
        shown = f"{number(levels.min())} to {number(levels.max())}"
    missing = column.isna().sum()
    return f"{name}: {shown}" + (f"; {missing:,} missing" if missing else "")


def _study_name(data: Path) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", data.name.partition(".")[0].lower())[:40].strip("_")
    # The suffix keeps it clear of the names that `results` has for other things.
    return f"{name}_study" if name and "study" not in name else name or "study"


def _comment(text: str) -> str:
    """A comment that no character of `text` can end."""
    return "# " + "".join(character if character.isprintable() else " " for character in text)


def _scalar(value: object) -> str:
    """`value` as YAML that reads back as itself, also inside brackets."""
    if not isinstance(value, str):
        return spell(value)
    if re.fullmatch(r"[^\W\d][\w./-]*", value) and value.lower() not in _RESERVED:
        return value
    return yaml.dump(value, default_style='"', allow_unicode=True, width=2**30).strip()


def _sequence(names: list[str]) -> str:
    return f"[{', '.join(map(_scalar, names))}]"
