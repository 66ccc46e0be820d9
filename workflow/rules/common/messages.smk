# What happens as a run starts and ends.


def why_not_run(studies):
    lines = [
        (
            registry.not_run_notice(name, NOT_RUN[name])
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
    def is_new(path):
        return path.exists() and path.stat().st_mtime >= STARTED

    if is_new(Path(SUMMARY)):
        logs.tell(Path(SUMMARY).read_text(encoding="utf-8"))
    else:
        pages = [
            f"Report: {page}" for page in Path("results").glob("*/report.html") if is_new(page)
        ]
        logs.tell("\n".join(pages) or "Done. See the folder results.")


def withdraw_outdated():
    remove_outdated([(job.input, job.output) for job in workflow.dag.needrun_jobs()], STARTED)


def show_causes():
    for cause in logs.causes(Path("results/logs").rglob("*.log"), STARTED):
        logs.tell(cause)
