"""A whole config: its files read, every problem reported at once, and defaults filled in."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hiddenbias.config.exploring import revealing
from hiddenbias.config.problems import problems
from hiddenbias.config.schemas import schema, with_defaults
from hiddenbias.config.study import Study, complete_study
from hiddenbias.config.study_faults import name_problems, sound_part, study_problems
from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.datasets.registry import Registry, known_datasets
from hiddenbias.errors import InputError
from hiddenbias.settings import Settings

SECTIONS = ("studies", "power", "datasets", "include")
# A study's name is a folder in `results`.
_TAKEN = ("papers", "power", "validity", "simulations", "logs")

_Document = tuple[Path, Any]


@dataclass(frozen=True)
class Config:
    """What to run. `size` is `quick` or `paper`: how many replicates simulations use."""

    studies: dict[str, Study]
    power: dict[str, Settings]
    papers: list[str]
    datasets: Registry
    size: str
    download: bool
    seed: int


def load_config(paths: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Config:
    """The config in the files `paths` and those they include; `overrides` has the last word."""
    return _sound(*read_config(paths, overrides))


def config_from_mapping(content: Mapping[str, Any]) -> Config:
    """The config given as a mapping, whose paths are relative to the working directory."""
    return _sound(*_config(list(_documents(Path("config"), dict(content), ()))))


def read_config(
    paths: Sequence[Path], overrides: Mapping[str, Any] | None = None
) -> tuple[Config, list[str]]:
    """What is sound in a config, so that its data can still be checked, and its problems."""
    documents = [document for path in paths for document in _documents(path, read_yaml(path), ())]
    return _config([*documents, (Path("--config"), dict(overrides or {}))])


def _sound(config: Config, found: list[str]) -> Config:
    if found:
        raise InputError("\n".join(found))
    return config


def _documents(path: Path, content: Any, parents: tuple[Path, ...]) -> Iterator[_Document]:
    if path.resolve() in parents:
        raise InputError(f"{path} includes itself. Remove it from `include:`.")
    included = content.get("include") if isinstance(content, dict) else None
    for name in included if isinstance(included, list) else []:
        child = path.parent / str(name)
        yield from _documents(child, read_yaml(child), (*parents, path.resolve()))
    yield path, content


def _section(documents: list[_Document], key: str) -> Iterator[tuple[Path, str, Any]]:
    for path, content in documents:
        entries = content.get(key) if isinstance(content, dict) else None
        for name, entry in entries.items() if isinstance(entries, dict) else []:
            yield path, name, entry


def _config(documents: list[_Document]) -> tuple[Config, list[str]]:
    found = [
        f"{path}: {problem}"
        for path, content in documents
        for problem in problems(schema("config"), content, [])
    ]
    usable = [] if found else documents
    stated = {k: v for _, content in usable for k, v in content.items() if k not in SECTIONS}
    top = with_defaults(schema("config"), stated)
    registry = known_datasets() | {name: one for _, name, one in _section(usable, "datasets")}

    studies, homes, taken = {}, {}, list(_TAKEN)
    for path, name, entry in _section(documents, "studies"):
        faults = name_problems({name: entry}, taken, ["studies"])
        faults += study_problems(name, entry, registry)
        found += [f"{path}: {problem}" for problem in faults]
        taken.append(name.casefold())
        if sound := sound_part(name, entry, registry) if faults else entry:
            studies[name] = complete_study(name, sound, path.parent, top["seed"])
            homes[name] = path
    found += [f"{homes[str(problem.place[1])]}: {problem}" for problem in revealing(studies)]

    power: dict[str, Settings] = {}
    for path, name, entry in _section(documents, "power"):
        faults = name_problems({name: entry}, map(str.casefold, power), ["power"])
        faults += problems(schema("power"), entry, ["power", name])
        found += [f"{path}: {problem}" for problem in faults]
        if not faults:
            power[name] = with_defaults(schema("power"), entry)

    download = str(top["download"]).casefold() in ("true", "yes")
    size, seed = top["replicates"], top["seed"]
    return Config(studies, power, top["papers"], registry, size, download, seed), found
