"""Put the judged tables together."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.papers.ledger import whole_ledger
from hiddenbias.storage import read_frame, write_csv

with logged(snakemake):
    ledger = whole_ledger([read_frame(Path(path)) for path in snakemake.input.judged])
    write_csv(ledger, Path(snakemake.output[0]))
