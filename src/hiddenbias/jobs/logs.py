"""A job's log, and the cause of its failure in words that reach the terminal."""

import logging
import resource
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from hiddenbias.errors import InputError
from hiddenbias.jobs.conda import check_versions
from hiddenbias.jobs.lock import is_superseded
from hiddenbias.jobs.publishing import Superseded, published

# Lines that start so are for the user; the command shows them and hides the rest.
PREFIX = "hiddenbias: "
# Starts the line that names the summary, in a run that brings all of the results up to date.
SUMMARY_AT = "Summary of the findings: "
_CAUSE, _DONE = "The job failed. ", "Done in "


def tell(text: str) -> None:
    """Show `text` to the user."""
    print("\n".join(PREFIX + line for line in text.splitlines()), file=sys.stderr, flush=True)


@contextmanager
def logged(job: Any, *, recorded: bool = True) -> Iterator[None]:
    """Run the body of a script; `job` is the object that Snakemake gives it.

    If `recorded`, the outputs appear only at the end, with a record of what they were made from.
    """
    label = " ".join([job.rule, *map(str, job.wildcards)])
    place = "".join(f"{key} {value}, " for key, value in job.wildcards.items()).removesuffix(", ")
    if is_superseded():
        sys.exit(1)
    # A new file, since a job that outlived its run may still write to the old one.
    Path(job.log[0]).unlink(missing_ok=True)
    with Path(job.log[0]).open("w", encoding="utf-8", buffering=1) as log:
        progress = logging.StreamHandler()
        progress.setFormatter(logging.Formatter(f"{PREFIX}{label}: %(message)s"))
        logging.getLogger("hiddenbias").addHandler(progress)
        logging.getLogger("hiddenbias").setLevel(logging.INFO)
        logging.basicConfig(stream=log, format="%(asctime)s %(message)s", force=True)
        logging.captureWarnings(True)
        print(label, file=log)
        try:
            check_versions()
            with published(job) if recorded else nullcontext():
                yield
            print(_cost(), file=log)
            return
        except Superseded:
            sys.exit(1)
        except InputError as error:
            cause = str(error)
        except MemoryError:
            cause = f"There is not enough memory. {_more_memory(job.rule)}"
        except OSError as error:
            cause = f"{error}. Check the path, its permissions and the free space."
        except Exception as error:
            traceback.print_exc(file=log)
            cause = (
                f"{type(error).__name__}: {error}. This is a fault in hiddenbias, not in your "
                f"input. Please report it, with {job.log[0]}."
            )
        print(f"{_CAUSE}Error in {place or job.rule}: {cause}", file=log)
    sys.exit(1)


def _cost() -> str:
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    seconds = sum(one.ru_utime + one.ru_stime for one in used)
    # macOS counts bytes, and Linux kilobytes.
    megabytes = max(one.ru_maxrss for one in used) / 2 ** (20 if sys.platform == "darwin" else 10)
    return f"{_DONE}{seconds:.1f} CPU seconds and {megabytes:.0f} MB."


def _more_memory(rule: str) -> str:
    return f"Use fewer --cores or, on a cluster, raise it with --set-resources {rule}:mem_mb=N."


def causes(logs: Iterable[Path], since: float, *, killed: bool) -> list[str]:
    """Why jobs failed, by the logs written after the time `since`; and which were `killed`."""
    found = set()
    for text in (log.read_text(encoding="utf-8") for log in logs if log.stat().st_mtime >= since):
        if _CAUSE in text:
            found.add(text.partition(_CAUSE)[2].strip())
        elif killed and text and _DONE not in text:
            found.add(
                f"Error: the job {text.splitlines()[0]} was killed, which usually means that "
                f"memory ran out. {_more_memory(text.split()[0])}"
            )
    return sorted(found)
