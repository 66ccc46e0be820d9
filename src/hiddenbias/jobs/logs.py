"""A job's log, and the cause of its failure in words that reach the terminal."""

import logging
import resource
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hiddenbias.errors import InputError

# Lines that start so are for the user; the command shows them and hides the rest.
PREFIX = "hiddenbias: "
# Starts the line that names the summary, in a run that brings all of the results up to date.
SUMMARY_AT = "Summary of the findings: "
_CAUSE = "The job failed. "


def tell(text: str) -> None:
    """Show `text` to the user."""
    print("\n".join(PREFIX + line for line in text.splitlines()), file=sys.stderr, flush=True)


@contextmanager
def logged(job: Any) -> Iterator[None]:
    """Run the body of a script; `job` is the object that Snakemake gives it."""
    label = " ".join([job.rule, *map(str, job.wildcards)])
    place = "".join(f"{key} {value}, " for key, value in job.wildcards.items()).removesuffix(", ")
    with Path(job.log[0]).open("w", encoding="utf-8", buffering=1) as log:
        progress = logging.StreamHandler()
        progress.setFormatter(logging.Formatter(f"{PREFIX}{label}: %(message)s"))
        logging.getLogger("hiddenbias").addHandler(progress)
        logging.getLogger("hiddenbias").setLevel(logging.INFO)
        logging.basicConfig(stream=log, format="%(asctime)s %(message)s", force=True)
        logging.captureWarnings(True)
        print(label, file=log)
        try:
            yield
            print(_cost(), file=log)
            return
        except InputError as error:
            cause = str(error)
        except MemoryError:
            cause = "There is not enough memory. Give the job more, or use fewer cores at once."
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
    used = resource.getrusage(resource.RUSAGE_SELF)
    # macOS counts bytes, and Linux kilobytes.
    megabytes = used.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    return f"Done in {used.ru_utime + used.ru_stime:.1f} CPU seconds and {megabytes:.0f} MB."


def causes(logs: Iterable[Path], since: float) -> list[str]:
    """Why jobs failed, according to the logs written after the time `since`."""
    texts = (log.read_text(encoding="utf-8") for log in logs if log.stat().st_mtime >= since)
    return sorted({text.partition(_CAUSE)[2].strip() for text in texts if _CAUSE in text})
