"""Fetching a public file, whole and verified or not at all."""

import shutil
import string
import tempfile
import urllib.request
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote, urlsplit

from hiddenbias.datasets.registry import FOLDER_VARIABLE, checksum
from hiddenbias.errors import InputError

_TIMEOUT_SECONDS = 60


def download(url: str, sha256: str, target: Path) -> None:
    """Save `url` as `target` if its checksum is `sha256`. A failure leaves no file."""
    remedy = (
        f"Try again, or put {target.name} in a folder and name that folder in {FOLDER_VARIABLE}."
    )
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".partial-") as folder:
        partial = Path(folder) / target.name
        try:
            with (
                urllib.request.urlopen(_in_ascii(url), timeout=_TIMEOUT_SECONDS) as response,
                partial.open("wb") as file,
            ):
                shutil.copyfileobj(response, file)
                # A connection cut short looks like the end of the file, but leaves bytes owing.
                if response.length:
                    raise ConnectionError("the connection was cut")
        except (OSError, HTTPException, ValueError) as error:
            raise InputError(f"Cannot download {url}: {error}. {remedy}") from None
        if checksum(partial) != sha256:
            raise InputError(f"The file at {url} does not have the registered checksum. {remedy}")
        partial.replace(target)


def _in_ascii(url: str) -> str:
    """`url` as a browser would send it; what is already escaped stays so.

    >>> _in_ascii("https://bücher.example/données 2.csv?a=%20é")
    'https://xn--bcher-kva.example/donn%C3%A9es%202.csv?a=%20%C3%A9'
    """
    parts = urlsplit(url)
    host = parts.netloc if parts.netloc.isascii() else parts.netloc.encode("idna").decode()
    return quote(parts._replace(netloc=host).geturl(), safe=string.punctuation)
