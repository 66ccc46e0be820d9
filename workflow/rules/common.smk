# The config, and the functions that rules use to look things up in it.

import sys
import time
from functools import cache
from pathlib import Path

from hiddenbias.config.loading import SECTIONS, config_from_mapping, load_config
from hiddenbias.config.study import marked_in
from hiddenbias.datasets import registry
from hiddenbias.datasets.registry import is_absent
from hiddenbias.errors import InputError
from hiddenbias.home import HOME, PACKAGE, RESOURCES
from hiddenbias.jobs import logs
from hiddenbias.jobs.fingerprint import fingerprint
from hiddenbias.jobs.lock import hold_lock
from hiddenbias.jobs.outdated import remove_outdated
from hiddenbias.papers.manifest import PAPERS, read_manifest
from hiddenbias.phrases import listing
from hiddenbias.studies.methods import module_name

STARTED = time.time()
ENVIRONMENT = "../envs/hiddenbias.yaml"
STAGES = "results/{study}/stages"
SUMMARY = "results/summary.txt"
checksum = cache(registry.checksum)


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
        overrides = {key: value for key, value in config.items() if key not in SECTIONS}
        files = workflow.overwrite_configfiles or [HOME / "config.yaml"]
        return load_config([Path(file) for file in files], overrides)
    except InputError as error:
        stop(error)


def one_of(names):
    # The config allows no character in a name that a pattern would read as special.
    return "|".join(sorted(set(names))) or "(?!)"


CONFIG = read_config()


wildcard_constraints:
    study=one_of(CONFIG.studies),
    analysis=one_of(name for study in CONFIG.studies.values() for name in study.analyses),
    calculation=one_of(CONFIG.power),
    paper=one_of(PAPERS),
    table=r"table\d+|text",
    figure=r"figure\d+",
    simulation=r"[\w.-]+",
    file=r"[^/]+",
    job=r"\d+",
    part="[12]",


# Data


def entry_of(source):
    return registry.described(source, CONFIG.datasets)


def absent_files(study):
    entries = map(entry_of, study.sources)
    return [one["file"] for one in entries if is_absent(one) and not CONFIG.download]


NOT_RUN = {name: files for name, one in CONFIG.studies.items() if (files := absent_files(one))}
RUN = [name for name in CONFIG.studies if name not in NOT_RUN]


def is_input(path):
    """A missing file is left for its job to report in words. Snakemake would take braces for
    wildcards, so such a path is followed by its checksum alone."""
    return Path(path).exists() and "{" not in str(path)


def files_of(sources):
    entries = [entry for entry in map(entry_of, sources) if "module" not in entry]
    paths = [registry.locate(one) or registry.DOWNLOADS / one["file"] for one in entries]
    return [str(path) for path, one in zip(paths, entries) if is_input(path) or is_absent(one)]


def own_checksums(paths):
    """Dates alone would miss a user's file that was replaced by an older copy."""
    return [checksum(Path(path)) for path in paths if path and Path(path).is_file()]


def source_checksums(sources):
    return own_checksums(source.get("file") for source in sources)


def located(sources):
    return [[source, entry_of(source)] for source in sources]


def public_file(wildcards):
    if not CONFIG.download:
        stop(f"{wildcards.file} is not on this machine. {registry.HOW_TO_GET}")
    return next(one for one in CONFIG.datasets.values() if one.get("file") == wildcards.file)


# Studies


def study_of(wildcards):
    return CONFIG.studies[wildcards.study]


def analysis_of(wildcards):
    return study_of(wildcards).analyses[wildcards.analysis]


def sample_settings(wildcards):
    study = study_of(wildcards)
    return {
        "outcomes": study.settings["outcomes"],
        "columns": study.analysis_columns(wildcards.analysis),
        "settings": analysis_of(wildcards),
    }


def named_checksums(wildcards):
    return own_checksums(marked_in("analyses", analysis_of(wildcards), "x-file"))


def named_files(wildcards):
    return list(filter(is_input, marked_in("analyses", analysis_of(wildcards), "x-file")))


def searches(wildcards):
    jobs = range(study_of(wildcards).design.get("jobs", 0))
    return expand(rules.search_design.output[0], study=wildcards.study, job=jobs)


def plans(wildcards):
    parts = study_of(wildcards).planning_parts(wildcards.analysis)
    return expand(rules.plan.output[0], part=parts, **wildcards)


def split_if_planned(wildcards):
    return expand(rules.split.output.parts, **wildcards) if plans(wildcards) else []


def analyses(wildcards):
    names = study_of(wildcards).analyses
    return expand(rules.analyse.output.findings, study=wildcards.study, analysis=names)


def analysis_methods(wildcards):
    return {name: {"method": one["method"]} for name, one in study_of(wildcards).analyses.items()}


def reading_code(wildcards):
    entry = entry_of(study_of(wildcards).settings["data"])
    return fingerprint("read_data", *([entry["module"]] if "module" in entry else []))


def design_code(script):
    return lambda w: fingerprint(script, module_name("designs", study_of(w).design))


def analysis_code(script):
    return lambda w: fingerprint(script, module_name("analyses", analysis_of(w)))


def drawing_code(wildcards):
    methods = study_of(wildcards).analyses.values()
    return fingerprint("draw_study", *(module_name("analyses", one) for one in methods))


def memory(base_mb, per_input_mb):
    """Memory that grows with the input, and doubles when a cluster retries the job."""

    def needed(wildcards, input, attempt):
        paths = [Path(name) for name in input]
        files = [file for path in paths for file in (path, *path.glob("*")) if file.is_file()]
        megabytes = sum(file.stat().st_size for file in files) / 2**20
        return int(base_mb + per_input_mb * megabytes) * 2 ** (attempt - 1)

    return needed


# Simulations


def simulation_source(name):
    """The module and settings of `<paper>.<table>`, `power.<calculation>` or `validity`."""
    kind, _, rest = name.partition(".")
    if kind in PAPERS:
        return {"module": f"hiddenbias.papers.{name}", "settings": None}
    settings = CONFIG.power[rest] if kind == "power" else None
    return {"module": f"hiddenbias.simulation.{kind}", "settings": settings}


def chunks(name):
    # Imported here so that a config without simulations starts without NumPy.
    from hiddenbias.simulation.finding import find_simulation

    try:
        simulation = find_simulation(**simulation_source(name))
    except InputError as error:
        stop(f"{name}: {error}")
    jobs = range(simulation.chunk_count(CONFIG.size) if simulation else 0)
    return expand(rules.simulate.output[0], simulation=name, job=jobs)


def simulation_code(script, name):
    return fingerprint(script, simulation_source(name)["module"])


# Papers


def exhibit_of(wildcards):
    manifest = read_manifest(wildcards.paper)
    return manifest.exhibits[wildcards.get("table") or wildcards.figure]


def published_numbers(wildcards):
    return str(RESOURCES / "published" / f"{wildcards.paper}.csv")


def exhibit_studies(wildcards):
    return [name for name in exhibit_of(wildcards).get("studies", []) if name in RUN]


def exhibit_findings(wildcards):
    return [
        folder
        for name in exhibit_studies(wildcards)
        for folder in expand(rules.balance.output.findings, study=name)
        + expand(rules.analyse.output.findings, study=name, analysis=CONFIG.studies[name].analyses)
    ]


def lacking_studies(exhibit):
    names = [exhibit["study"]] if "study" in exhibit else exhibit.get("studies", [])
    return [name for name in names if name not in RUN]


def drawn_figures(paper):
    """The figures of `paper` that can be drawn from the data at hand."""
    return [
        name
        for name, figure in read_manifest(paper).figures.items()
        if "not_redrawn" not in figure and not lacking_studies(figure)
    ]


def figure_sources(wildcards):
    """The gallery that holds a paper's figure: a study's, or one drawn for this figure alone."""
    if "study" in (figure := exhibit_of(wildcards)):
        return expand(rules.draw_study.output[0], study=figure["study"])
    return expand(rules.draw_paper_figure.output[0], **wildcards)


def exhibit_files(paper, name):
    suffixes = ["csv", "tex"] if name in read_manifest(paper).tables else ["pdf", "png"]
    return [f"results/papers/{paper}/{name}.{suffix}" for suffix in suffixes]


def paper_files(paper):
    names = [*read_manifest(paper).tables, *drawn_figures(paper)]
    return [file for name in names for file in exhibit_files(paper, name)]


def paper_target(paper, name=None):
    """The input of a paper's target, or of one exhibit's. It says what cannot be made, and why."""
    manifest = read_manifest(paper)
    exhibits = [manifest.exhibits[name]] if name else manifest.exhibits.values()

    @cache
    def files():
        lacking = why_not_run({study for one in exhibits for study in lacking_studies(one)})
        if name in manifest.figures and name not in drawn_figures(paper):
            stop(
                f"{paper}_{name} is not drawn. {manifest.figures[name].get('not_redrawn',lacking)}"
            )
        if lacking:
            logs.tell(lacking)
        return exhibit_files(paper, name) if name else paper_files(paper)

    return lambda wildcards: files()


def judged_tables(wildcards):
    return [
        rules.reproduce_table.output.judged.format(paper=paper, table=table)
        for paper in CONFIG.papers
        for table in read_manifest(paper).tables
    ]


# Reports


def all_results(wildcards):
    """Snakemake restores a deleted file only if a target names it, so the pages are not enough."""
    if not (workflow.dag_settings.until or workflow.dag_settings.omit_from):
        print(f"{logs.SUMMARY_AT}{Path(SUMMARY).resolve()}", file=sys.stderr)
    files = [*rules.report_all.output, *(rules.ledger.output if CONFIG.papers else [])]
    files += [file for paper in CONFIG.papers for file in paper_files(paper)]
    files += expand(rules.power.output.table, calculation=CONFIG.power)
    for name in RUN:
        tables = ["inclusion", "matched", "balance", *CONFIG.studies[name].analyses]
        files += [f"results/{name}/{table}.csv" for table in tables]
        files += [f"results/{name}/figures", f"results/{name}/report.html"]
    return files


def contents():
    return {
        "studies": {
            name: {
                "title": study.settings["title"],
                "analyses": list(study.analyses),
                "absent": NOT_RUN.get(name, []),
            }
            for name, study in CONFIG.studies.items()
        },
        "power": list(CONFIG.power),
        "papers": {paper: drawn_figures(paper) for paper in CONFIG.papers},
        "size": CONFIG.size,
    }


def report_resources(wildcards):
    files = [*(PACKAGE / "report" / "templates").iterdir(), *(RESOURCES / "citations").iterdir()]
    return sorted(map(str, files))


# Messages


def why_not_run(studies):
    lines = [
        (
            f"Study {name} was not run: it needs {listing(NOT_RUN[name])}."
            if name in NOT_RUN
            else f"Study {name} was not run: it is not in this config. Leave out the config file."
        )
        for name in sorted(studies)
    ]
    return "\n".join(lines + [registry.HOW_TO_GET] * bool(NOT_RUN.keys() & studies))


def begin_run():
    try:
        hold_lock(Path(".snakemake") / "hiddenbias.lock")
    except InputError as error:
        stop(error)


def show_findings():
    summary = Path(SUMMARY)
    is_new = summary.exists() and summary.stat().st_mtime >= STARTED
    logs.tell(summary.read_text(encoding="utf-8") if is_new else "Done. See the folder results.")


def withdraw_outdated():
    remove_outdated([(job.input, job.output) for job in workflow.dag.needrun_jobs()], STARTED)


def show_causes():
    for cause in logs.causes(Path("results/logs").rglob("*.log"), STARTED):
        logs.tell(cause)
