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
        hold_lock()
    except InputError as error:
        stop(error)
    watch_for_stop(STOPS)
    is_ours = Path(workflow.main_snakefile).resolve() == HOME / "Snakefile"
    if not workflow.local_exec:
        keep_cluster_messages()
    elif is_ours and not workflow.deployment_settings.deployment_method:
        server.start()
        # Snakemake takes the prefix for a template.
        shell.prefix(server.command_prefix().replace("{", "{{").replace("}", "}}"))


def show_findings():
    def is_new(path):
        return path.exists() and path.stat().st_mtime >= STARTED

    if is_new(Path(SUMMARY)):
        logs.tell(runs.current_summary(CONFIG))
    else:
        pages = [
            f"Report: {page}" for page in Path("results").glob("*/report.html") if is_new(page)
        ]
        logs.tell("\n".join(pages) or "Done. See the folder results.")


def withdraw_outdated():
    unfinished = recorded_jobs(workflow.dag.needrun_jobs())
    remove_outdated(
        [(j.input, [*j.output, records.record_path(j.log[0])]) for j in unfinished], STARTED
    )


CLUSTER_CAUSES = {}


def keep_cluster_messages():
    """Snakemake logs what a cluster says of a single job, and drops what it says of a group."""
    executor = type(workflow.scheduler._executor)
    original = executor.report_job_error

    def report_and_keep(self, job_info, msg=None, **details):
        job = job_info.job
        rules = sorted({one.rule.name for one in (job.jobs if job.is_group() else [job])})
        limits = [int(job.resources.get(key, 0)) for key in ("mem_mb", "runtime")]
        if cause := cluster_cause(rules, msg or "", details.get("aux_logs", []), *limits):
            CLUSTER_CAUSES[tuple(map(str, job.output))] = cause
        original(self, job_info, msg=msg, **details)

    executor.report_job_error = report_and_keep


def show_causes():
    # A job that succeeded when it was tried again has its outputs.
    lasting = {v for made, v in CLUSTER_CAUSES.items() if not all(Path(f).exists() for f in made)}
    killed = not (lasting or STOPS)
    own = logs.causes(Path("results/logs").rglob("*.log"), STARTED, killed=killed)
    for cause in [*own, *sorted(lasting)]:
        logs.tell(cause)
