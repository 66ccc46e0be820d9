# What the default target and the front page hold.


def all_results(wildcards):
    """Snakemake restores a deleted file only if a target names it, so the pages are not enough."""
    if not (workflow.dag_settings.until or workflow.dag_settings.omit_from):
        print(f"{logs.SUMMARY_AT}{Path(SUMMARY).resolve()}", file=sys.stderr)
    files = [*rules.report_all.output, *(rules.ledger.output if CONFIG.papers else [])]
    files += [file for paper in CONFIG.papers for file in paper_files(paper)]
    files += map(paper_page, CONFIG.papers)
    files += expand(rules.power.output.table, calculation=CONFIG.power)
    for name in RUN:
        paths, tables = study_paths(name), [INCLUSION, MATCHED, BALANCE]
        files += map(paths.table, [*tables, *CONFIG.studies[name].analyses])
        files += [paths.figures, paths.report, paths.word, paths.matched_data, paths.latex]
        files += map(paths.paper_table, PAPER_TABLES)
    return list(map(str, files))


def contents():
    return {
        "studies": {
            name: {
                "title": study.settings["title"],
                "analyses": study.analyses,
                "absent": NOT_RUN.get(name, []),
            }
            for name, study in CONFIG.studies.items()
        },
        "power": list(CONFIG.power),
        "papers": list(CONFIG.papers),
        "size": CONFIG.size,
    }


def report_resources(wildcards):
    files = [*(PACKAGE / "report" / "templates").iterdir(), *(RESOURCES / "citations").iterdir()]
    return sorted(map(str, files))
