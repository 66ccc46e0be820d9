"""One entry of `studies:`, checked and completed, and what each of its stages depends on."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hiddenbias.config.schemas import Schema, marked, replace_marked, schema, with_defaults
from hiddenbias.files.roles import is_doubtful
from hiddenbias.settings import Settings, listed

# The results of a study that are not analyses; an analysis may not take their names.
INCLUSION, MATCHED, BALANCE, DESIGN = "inclusion", "matched", "balance", "design"
_COHORT_KEYS = ("data", "derive", "include", "nominal", "treatment", "id")
_INHERITED = {"designs": ("seed",), "analyses": ("gamma", "alpha", "distribution", "seed")}


@dataclass(frozen=True)
class Study:
    """A valid study. `settings` has defaults and absolute paths; `written` is as typed."""

    name: str
    settings: Settings
    written: Settings

    @property
    def design(self) -> Settings:
        """The settings of the design."""
        return self.settings["design"]

    @property
    def analyses(self) -> dict[str, Settings]:
        """The settings of each analysis."""
        return self.settings["analyses"]

    @property
    def methods(self) -> dict[str, str]:
        """The method of each analysis."""
        return {name: settings["method"] for name, settings in self.analyses.items()}

    @property
    def outcomes(self) -> list[str | Settings]:
        """The entries of `outcomes:`."""
        return self.settings["outcomes"]

    @property
    def shows_outcomes(self) -> bool:
        """Whether anything but an analysis may show the outcomes."""
        return self.exploring is None

    @property
    def exploring(self) -> str | None:
        """The analysis that shows one part of the sample to a person, and withholds the other."""
        return next((name for name, one in self.analyses.items() if "explore" in one), None)

    @property
    def cohort_settings(self) -> Settings:
        """The settings that turn the data file into a cohort, and no others."""
        own = {key: self.settings[key] for key in _COHORT_KEYS if key in self.settings}
        outline = {
            "sets": listed(self.design.get("sets", [])),
            "exact": listed(self.design.get("exact", [])),
            "labels": self.set_labels,
            "doubtful": [
                name
                for name in self.balance_columns
                if name in self.design_columns and is_doubtful(name)
            ],
            "pairs_by_position": "by" not in self.design.get("pairs", {"by": None}),
        }
        return own | {"outline": outline}

    @property
    def design_columns(self) -> list[str]:
        """The columns that the design may see."""
        return marked_in("designs", self.design, "x-column")

    @property
    def set_labels(self) -> list[str]:
        """The columns that name given sets or strata."""
        marked_labels = marked_in("designs", self.design, "x-set-label")
        return [name for setting in marked_labels for name in listed(setting)]

    @property
    def balance_columns(self) -> list[str]:
        """The columns whose balance is reported."""
        covariates = [name for name in self.design_columns if name not in self.set_labels]
        return list(dict.fromkeys([*covariates, *self.settings["balance"]]))

    @property
    def sources(self) -> list[Settings]:
        """Every table that the study reads."""
        return [self.settings["data"], *marked_in("designs", self.design, "x-source")]

    def analysis_columns(self, name: str) -> list[str]:
        """The columns, other than outcomes, that an analysis may see."""
        own = marked_in("analyses", self.analyses[name], "x-column")
        return list(dict.fromkeys([*self.design_columns, *own]))

    def analysis_covariates(self, name: str) -> list[str]:
        """The columns whose balance is reported in each comparison of an analysis."""
        own = [c for key in ("adjust", "modifiers") for c in self.analyses[name].get(key, [])]
        return list(dict.fromkeys([*self.balance_columns, *own]))

    def planning_parts(self, name: str) -> list[int]:
        """The parts of the sample on which an analysis makes a plan."""
        if "explore" in self.analyses[name]:
            return []
        return method_schema("analyses", self.analyses[name]).get("x-planning-parts", [])


def method_schema(kind: str, settings: Settings) -> Schema:
    """The schema of a design or an analysis, with the keys that all of its kind accept."""
    own = schema(f"{kind}/{settings['method']}")
    shared = schema(f"any_{kind}")["properties"]
    return own | {"properties": shared | own["properties"]}


def marked_in(kind: str, settings: Settings, mark: str) -> list[Any]:
    """The values in a design's or an analysis's settings that its schema marks with `mark`."""
    return marked(method_schema(kind, settings), settings, mark)


def complete_study(name: str, written: Settings, folder: Path, seed: int) -> Study:
    """The study of a valid entry in a config file that lies in `folder`."""
    settings = _completed(schema("study"), {"seed": seed, "title": name} | written, folder)

    def method(kind: str, own: Settings) -> Settings:
        inherited = {key: settings[key] for key in _INHERITED[kind]}
        return _completed(method_schema(kind, own), inherited | own, folder)

    settings["design"] = method("designs", settings["design"])
    if settings["design"].get("pairs", {}).get("by") == "id":
        settings["design"]["pairs"]["by"] = settings.get("id", "id")
    settings["analyses"] = {k: method("analyses", v) for k, v in settings["analyses"].items()}
    return Study(name, settings, written)


def _completed(shape: Schema, value: Settings, folder: Path) -> Settings:
    value = replace_marked(
        shape, value, "x-source", lambda one: {"file": one} if isinstance(one, str) else one
    )
    value = with_defaults(shape, value)
    return replace_marked(
        shape, value, "x-file", lambda path: str((folder / Path(path).expanduser()).resolve())
    )
