"""Fetch one public file."""

from pathlib import Path

from hiddenbias.datasets.download import download
from hiddenbias.jobs.logs import logged

with logged(snakemake, recorded=False):
    entry = snakemake.params.entry
    download(entry["url"], entry["sha256"], Path(snakemake.output[0]))
