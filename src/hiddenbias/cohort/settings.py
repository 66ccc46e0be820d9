"""The settings that turn a table into a cohort. Their defaults are in `data.schema.yaml`."""

from dataclasses import dataclass, field, fields

from hiddenbias.cohort.conditions import Condition
from hiddenbias.config.schemas import schema, with_defaults
from hiddenbias.settings import Settings, typed


@dataclass(frozen=True, kw_only=True)
class SetRows:
    """A matched set to a row: each new column, with the treated member's and the controls'."""

    columns: dict[str, list[str]]
    set: str
    group: str


@dataclass(frozen=True, kw_only=True)
class Measure:
    """A summary of one column over some of a person's rows."""

    column: str
    summary: str
    where: Condition | None = None
    transform: str | None = None
    offset: float | str | None = None


@dataclass(frozen=True, kw_only=True)
class RepeatedRows:
    """Several rows to a `person`, which become one row of `measures`."""

    person: str
    measures: dict[str, Measure]
    order: str | None = None


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The keys of `data:` that say how its rows stand for people, and what it is called."""

    file: str | None = None
    dataset: str | None = None
    missing: object = None
    dates: str | dict[str, str] | None = None
    pairs: SetRows | None = None
    sets: SetRows | None = None
    differences: list[str] | None = None
    repeated: RepeatedRows | None = None
    counts: str | None = None


@dataclass(frozen=True, kw_only=True)
class Treatment:
    """The `column` that divides people: into `treated` and `control`, or into `groups`."""

    column: str
    treated: object = None
    control: object = None
    groups: list[object] | None = None


@dataclass(frozen=True, kw_only=True)
class DesignOutline:
    """What the data are held against: the design's columns, of which `doubtful` have odd names.

    The `labels` only tell sets or people apart, so they are kept as they are written.
    """

    sets: list[str]
    exact: list[str]
    labels: list[str]
    doubtful: list[str]
    pairs_by_position: bool


@dataclass(frozen=True, kw_only=True)
class CohortSettings:
    """The keys of a study that say who is in it, and in which group."""

    data: Layout
    derive: Settings = field(default_factory=dict)
    include: Condition | None = None
    nominal: list[str] = field(default_factory=list)
    treatment: Treatment | None = None
    id: str | None = None
    outline: DesignOutline | None = None


def cohort_settings(study: Settings) -> CohortSettings:
    """Those of a study's settings that make its cohort."""
    study = with_defaults(schema("study"), study)
    data = study["data"] if isinstance(study.get("data"), dict) else {}
    return typed(CohortSettings, _own(CohortSettings, study) | {"data": _own(Layout, data)})


def _own(kind: type, settings: Settings) -> Settings:
    return {one.name: settings[one.name] for one in fields(kind) if one.name in settings}
