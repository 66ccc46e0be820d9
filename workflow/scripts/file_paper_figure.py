"""Copy a figure out of its gallery."""

import shutil
from pathlib import Path

from hiddenbias.jobs.logs import logged

with logged(snakemake):
    for target in map(Path, snakemake.output):
        shutil.copyfile(Path(snakemake.input[0], snakemake.params.plot + target.suffix), target)
