# The config, and the names that all rules share. Their look-ups are in common/.

import re
import sys
import time
from functools import cache
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from hiddenbias.config.loading import SECTIONS, config_from_mapping, load_config
from hiddenbias.config.methods import module_of
from hiddenbias.config.study import BALANCE, DESIGN, INCLUSION, MATCHED, marked_in
from hiddenbias.datasets import registry
from hiddenbias.datasets.registry import is_absent
from hiddenbias.errors import InputError
from hiddenbias.home import HOME, PACKAGE, RESOURCES
from hiddenbias.jobs import demands, logs, records, runs, server
from hiddenbias.jobs.conda import expect_versions, pinned_environment
from hiddenbias.jobs.failures import cluster_cause, watch_for_stop
from hiddenbias.jobs.fingerprint import fingerprint
from hiddenbias.jobs.lock import hold_lock
from hiddenbias.jobs.outdated import remove_outdated
from hiddenbias.papers.manifest import PAPERS, read_manifest
from hiddenbias.studies.paths import PAPER_TABLES, SUMMARY, study_paths
from hiddenbias.studies.stages import study_jobs

STARTED = time.time()
STOPS = set()
STUDY = study_paths("{study}")
ENVIRONMENT = "../envs/hiddenbias.yaml"
if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
    ENVIRONMENT = str(pinned_environment(Path(".snakemake")))
    expect_versions()


def stop(error):
    logs.tell(f"Error: {error}")
    sys.exit(1)


def read_config():
    """Files are read again because Snakemake's own reader turns `yes` and `007` into values."""
    try:
        if not workflow.modifier.is_main_snakefile():
            return config_from_mapping(config)
        if sections := set(workflow.config_settings.config or ()) & set(SECTIONS):
            stop(f"`{min(sections)}` cannot be given with --config. Put it in a config file.")
        overrides = dict(workflow.config_settings.config or {})
        files = workflow.overwrite_configfiles or [HOME / "config.yaml"]
        return load_config([Path(file) for file in files], overrides)
    except InputError as error:
        stop(error)


def one_of(names):
    return "|".join(map(re.escape, sorted(set(names)))) or "(?!)"


CONFIG = read_config()
PUBLIC_FILES = {one["file"]: one for one in CONFIG.datasets.values() if "url" in one}


wildcard_constraints:
    study=one_of(CONFIG.studies),
    analysis=one_of(name for study in CONFIG.studies.values() for name in study.analyses),
    calculation=one_of(CONFIG.power),
    paper=one_of(PAPERS),
    table=r"table\d+|text",
    figure=r"figure\d+",
    simulation=r"[\w.-]+",
    file=one_of(PUBLIC_FILES),
    job=r"\d+",
    part="[12]",


include: "common/data.smk"
include: "common/studies.smk"
include: "common/simulations.smk"
include: "common/papers.smk"
include: "common/reports.smk"
include: "common/messages.smk"
include: "common/provenance.smk"
