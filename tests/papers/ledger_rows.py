"""The ledger rows of one table, with its studies run in this process."""

from hiddenbias import reproduce, run_study
from hiddenbias.home import RESOURCES
from hiddenbias.papers.manifest import read_manifest
from hiddenbias.studies.paths import study_paths

# The studies on which verdicts rest.
STUDIES = ("fish", "lead", "schools_thesis")


def studies_of(paper, table):
    listed = read_manifest(paper).tables[table].get("studies", [])
    return [name for name in listed if name in STUDIES]


def store_study(name, results):
    found, paths = (
        run_study(RESOURCES / "studies" / f"{name}.yaml", name),
        study_paths(name, results),
    )
    found.design.save(paths.design)
    for key, findings in found.analyses.items():
        findings.save(paths.analyses / key)


def ledger_rows(paper, table, results):
    for name in studies_of(paper, table):
        if not study_paths(name, results).stages.is_dir():
            store_study(name, results)
    return reproduce(paper, table, results=results).set_index(["row", "column"])
