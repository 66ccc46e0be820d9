"""The arguments of `run` that are ours to read; all others are Snakemake's."""

import json
import re
import shlex
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from hiddenbias.datasets.registry import DOWNLOADS
from hiddenbias.errors import InputError
from hiddenbias.jobs.digests import digest_of

CONFIG_SUFFIXES = (".yaml", ".yml", ".json")
_OPTIONS_WITH_YAML = ("--profile", "--workflow-profile")
# Snakemake also takes an option by the start of its name.
_CONFIGFILE = re.compile(r"--configf(?:i|il|ile|iles)?(?:=(.*))?", re.DOTALL)
_CORES = re.compile(r"(?:(?:--cores|-c|--jobs|-j)[ =]?(?:all|[1-9]\d*))?")


@dataclass(frozen=True)
class Arguments:
    """The config `files`, and the `rest` for Snakemake."""

    files: list[Path]
    rest: list[str]

    @property
    def plain(self) -> bool:
        """Whether this asks for the default target, here, and for nothing else."""
        return bool(_CORES.fullmatch(" ".join(self.rest)))

    def for_snakemake(self) -> list[str]:
        """The option that leads the workflow to the files without showing them to Snakemake.

        Its reader has other rules than ours, and runs any Python that a file asks it to.
        """
        if not self.files:
            return []
        content = {"include": [str(file.resolve()) for file in self.files]}
        # A cluster's jobs read it too, so it stays, in the folder that they share.
        pointer = self._folder() / ".snakemake" / f"config-{digest_of(content)[:12]}.json"
        try:
            if not pointer.exists():
                pointer.parent.mkdir(parents=True, exist_ok=True)
                pointer.write_text(json.dumps(content, ensure_ascii=False), encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"Cannot write in {self._folder()}: {error.strerror}. Run from another folder."
            ) from None
        return ["--configfile", str(pointer)]

    def _folder(self) -> Path:
        named = re.findall(r"(?:^|\0)(?:--directory|-d)[\0=]([^\0]+)", "\0".join(self.rest))
        return Path(named[-1] if named else "").resolve()


def split_arguments(arguments: list[str]) -> Arguments:
    """A YAML file is a config, whether it stands alone or after `--configfile`."""
    files, rest, waiting = list[Path](), list[str](), list(arguments)
    while waiting:
        argument = waiting.pop(0)
        if option := _CONFIGFILE.fullmatch(argument):
            names = [option[1]] if option[1] else waiting[:1]
            del waiting[: 0 if option[1] else 1]
            if not names:
                raise InputError("--configfile needs the name of a file.")
            more = list(takewhile(_is_config, waiting))
            del waiting[: len(more)]
            files += map(Path, names + more)
        elif _is_config(argument) and not "".join(rest[-1:]).startswith(_OPTIONS_WITH_YAML):
            files.append(Path(argument))
        elif not (rest or files) and Path(argument).is_file() and not _is_target(Path(argument)):
            # Left to Snakemake, a data file would be a target that is always up to date.
            raise not_a_config(Path(argument))
        else:
            rest.append(argument)
    return Arguments(files, rest)


def not_a_config(path: Path) -> InputError:
    """The error for a data file in the place of a config."""
    return InputError(f"{path} is not a .yaml config. To write one: hiddenbias init {quoted(path)}")


def quoted(path: Path) -> str:
    """`path` as it must be typed in a shell."""
    return shlex.quote(str(path))


def run_command(config: Path) -> str:
    """The command that runs `config`, whatever it is called."""
    return f"hiddenbias run {'--configfile ' * (not _is_config(str(config)))}{quoted(config)}"


def _is_config(argument: str) -> bool:
    path = Path(argument)
    is_setting = argument.startswith("-") or ("=" in argument and not path.is_file())
    return path.suffix.casefold() in CONFIG_SUFFIXES and not (is_setting or _is_target(path))


def _is_target(path: Path) -> bool:
    return path.parts[:1] == ("results",) or path.parent == DOWNLOADS
