# hiddenbias: data → design → planning → sensitivity bounds → combining → report.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        all_results,


include: "workflow/rules/data.smk"
include: "workflow/rules/design.smk"
include: "workflow/rules/planning.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/papers.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"


onstart:
    begin_run()


onsuccess:
    confirm_run()
    show_findings()


onerror:
    show_causes()
    withdraw_outdated()
