"""`hiddenbias init`: a commented starter config from a data file's columns."""

import os
import re
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from hiddenbias.cli.asking import ask
from hiddenbias.cli.guessing import Choice, OutcomeRole, Roles, Told, guess_roles
from hiddenbias.cohort.columns import Columns
from hiddenbias.errors import InputError
from hiddenbias.files import read_table
from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.dates import spell_dates
from hiddenbias.files.exports import matchit_sets, psmatch2_neighbours
from hiddenbias.files.values import as_labels, is_text, spell
from hiddenbias.phrases import count, listing, number, printable

BLANK = "FILL IN"
_MOST_DESCRIBED = 100
_MOST_CANDIDATES = 30
_RESERVED = ("true", "false", "null", "yes", "no", "on", "off", "y", "n")


def starter_config(
    data: Path, config: Path, told: Told | None = None, *, asking: bool = False
) -> str:
    """The text of a config for `data`, to be saved as `config`.

    Guesses are marked as such. What cannot be guessed is left blank, which no check passes.
    """
    table, options = _read(data)
    found, table.attrs = table.attrs, {}
    columns, told = Columns(table, found["codes"]).with_dates(None), told or Told()
    roles = guess_roles(columns, ask(columns, told) if asking else told)
    described = [
        _describe(columns, name, found["labels"].get(name))
        for name in table.columns[:_MOST_DESCRIBED]
    ]
    if table.shape[1] > _MOST_DESCRIBED:
        described.append(f"... and {table.shape[1] - _MOST_DESCRIBED:,} more")

    file = _scalar(_path_from(config, data).as_posix())
    study = [
        "# title: The heading of the report",
        *_data(file, options, roles),
        *(_setting("id", roles.id) if roles.id.value else []),
        *_treatment(roles),
        "# Measured after the treatment. List as many as you like.",
        "outcomes:",
        *(f"  {line}" for outcome in roles.outcomes for line in _outcome(outcome)),
        *_unused_times(roles),
        "# Columns whose numbers are codes for categories" + " (GUESS)" * bool(roles.nominal),
        f"nominal: {_sequence(roles.nominal)}",
        "# To leave rows out:  include: {column: age, at_least: 18}",
        "design:",
        *(f"  {line}" for line in _design(table, roles, file)),
        "# Hidden bias: how many times greater one matched person's odds of treatment may be.",
        "gamma: [1, 1.25, 1.5, 2, 3]",
        "analyses:",
        "  main:",
        "    method: sensitivity",
        "    # greater or less, if the direction was chosen before seeing the outcomes",
        "    alternative: two-sided",
    ]
    lines = [
        _comment(f"A starter config for {data.name}: {count(len(table), 'row')}."),
        "# Check each GUESS and complete any blank, then:",
        *(_comment(f"    hiddenbias {verb} {config.name}") for verb in ("check", "run")),
        "#",
        *(line for note in found["notes"] for line in _comments(note)),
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
            lines += _comments(str(error))
            lines.append(f"{error.option}: {_scalar(error.guess)}  # GUESS")


def _path_from(config: Path, data: Path) -> Path:
    try:
        return Path(os.path.relpath(data.resolve(), config.resolve().parent))
    except ValueError:  # On Windows, the two may be on different drives.
        return data.resolve()


def _data(file: str, options: list[str], roles: Roles) -> list[str]:
    codes = ", ".join(f"{_scalar(name)}: {found}" for name, found in roles.missing.items())
    return [
        "data:",
        f"  file: {file}",
        *(f"  {line}" for line in options),
        "  # These values look like codes for missing. If they are, remove the next # sign."
        if codes
        else "  # If a number stands for missing, say so:",
        f"  # missing: {{{codes}}}" if codes else "  # missing: [-99]",
    ]


def _setting(key: str, choice: Choice) -> list[str]:
    """The line for `key`, marked if it is a guess, or else blank with its candidates."""
    if choice.value is not None:
        return [f"{key}: {_scalar(choice.value)}" + ("" if choice.told else "  # GUESS")]
    candidates = listing(map(_scalar, choice.candidates), _MOST_CANDIDATES)
    first, *rest = _comments(f"{BLANK}. Candidates: {candidates}" if candidates else BLANK, 70)
    return [f"{key}:  {first}", *(f"{' ' * len(key)}   {line}" for line in rest)]


def _treatment(roles: Roles) -> list[str]:
    settings = [*_setting("column", roles.treatment), *_setting("treated", roles.treated)]
    if roles.control:
        settings += [
            "# People with other values are left out.",
            *_setting("control", roles.control),
        ]
    lines = ["treatment:", *(f"  {line}" for line in settings)]
    if roles.treatment.value is None and not roles.treatment.candidates:
        lines += _comments(
            "No column has two values. Make one with `derive:`. If each row is a matched set or a "
            "pair's difference, add `sets: {columns: {y: [TREATED, CONTROL, ...]}}` or "
            "`differences: [COLUMN]` under `data:`; the treatment is then {column: group, "
            "treated: treated} and the design {method: given, sets: set}."
        )
    return lines


def _outcome(outcome: OutcomeRole) -> list[str]:
    lines = _setting("column", outcome.column)
    if outcome.column.value and not outcome.event and not outcome.time:
        return [f"- {lines[0].removeprefix('column: ')}"]
    for key, choice in (("event", outcome.event), ("time", outcome.time)):
        lines += _setting(key, choice) if choice else []
    return [f"- {lines[0]}", *(f"  {line}" for line in lines[1:])]


def _unused_times(roles: Roles) -> list[str]:
    if not roles.times or any(outcome.time for outcome in roles.outcomes):
        return []
    return _comments(
        "If people were followed for different times, give an event its time: {column: COLUMN, "
        f"event: VALUE, time: TIME}}. Candidates for TIME: {listing(map(_scalar, roles.times))}"
    )


def _design(table: pd.DataFrame, roles: Roles, file: str) -> list[str]:
    names = ", ".join(map(_scalar, roles.covariates))
    covariates = [f"covariates: [{names}]"]
    if len(names) > 76:
        covariates = ["covariates:", *(f"  - {_scalar(name)}" for name in roles.covariates)]
    for reason, left in roles.left_out.items():
        covariates += _comments(f"Left out ({reason}): {listing(left, _MOST_DESCRIBED)}")
    if roles.sets.value or roles.neighbours:
        given = _given(table, roles, file)
        balance = "# GUESS: the covariates whose balance is reported."
        return ["method: given", *given, *([balance, *covariates] if names else [])]
    lines = ["method: optimal"]
    if not (roles.treatment.value and roles.outcomes[0].column.value):
        lines += _comments(
            "The treatment or the outcome, and columns made from them, may be among these "
            "covariates. `hiddenbias init` with --treatment and --outcome leaves them out."
        )
    if psmatch2_neighbours(table):
        lines += _comments(
            "psmatch2 used controls more than once, so these data are matched afresh."
        )
    return [
        *lines,
        "# GUESS: keep only what was measured BEFORE the treatment, and add what is absent.",
        *(covariates if names else [*_setting("covariates", Choice()), *covariates[1:]]),
        "controls: 1  # for each treated person",
        "# The largest standardised difference that the match may leave. Small ones add up if they",
        "# all lean one way, so that of the propensity score has a limit of its own.",
        "max_std_diff: {default: 0.1, propensity: 0.05}",
        "partial: true  # leave out, and count, as few treated people as that takes",
        "# exact: [sex]  # to match only people who agree on these",
    ]


def _given(table: pd.DataFrame, roles: Roles, file: str) -> list[str]:
    if roles.neighbours:
        controls = (
            roles.neighbours[0] if len(roles.neighbours) == 1 else _sequence(roles.neighbours)
        )
        return [
            "# GUESS: these look like the matches of Stata's psmatch2.",
            f"pairs: {{data: {file}, treated: _id, control: {controls}, by: _id}}",
        ]
    seen = "MatchIt's matched data" if matchit_sets(table) else "data that are matched already"
    remark = [] if roles.sets.told else [f"# These look like {seen}."]
    return [*remark, *_setting("sets", roles.sets)]


def _describe(columns: Columns, name: str, label: str | None) -> str:
    column, remark = columns.raw(name), f" ({label})" if label else ""
    try:
        column = columns.values(name)
    except InputError:
        remark += (
            " (dates that `hiddenbias check` will query)"
            if name in columns.dates
            else " (not all plain numbers; to use as labels, list under `nominal:`)"
        )
    levels = column.dropna().drop_duplicates()
    if is_text(column) or len(levels) <= 4:
        shown = listing([label[:30] for label in as_labels(levels.sort_values())], 4) or "empty"
    elif name in columns.dates:
        shown = " to ".join(spell_dates(levels.agg(["min", "max"])))
    else:
        shown = f"{number(levels.min())} to {number(levels.max())}"
    missing = column.isna().sum()
    return f"{name}{remark}: {shown}" + (f"; {missing:,} missing" if missing else "")


def _study_name(data: Path) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", data.name.partition(".")[0].lower())[:40].strip("_")
    # The suffix keeps it clear of the names that `results` has for other things.
    return f"{name}_study" if name and "study" not in name else name or "study"


def _comment(text: str) -> str:
    """A comment that no character of `text` can end."""
    return f"# {printable(text)}"


def _comments(text: str, width: int = 90) -> list[str]:
    return [_comment(line) for line in textwrap.wrap(text, width, break_on_hyphens=False)]


def _scalar(value: object) -> str:
    """`value` as YAML that reads back as itself, also inside brackets."""
    if not isinstance(value, str):
        return spell(value)
    if re.fullmatch(r"[^\W\d][\w./-]*", value) and value.lower() not in _RESERVED:
        return value
    return yaml.dump(value, default_style='"', allow_unicode=True, width=2**30).strip()


def _sequence(names: list[str]) -> str:
    return f"[{', '.join(map(_scalar, names))}]"
