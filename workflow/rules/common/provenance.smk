# No result is trusted without a record that it came from today's settings, data and code.

IS_OWN_RUN = workflow.modifier.is_main_snakefile() and workflow.is_main_process
RUN_DIGEST = runs.run_digest(CONFIG) if IS_OWN_RUN else None
RULES_FOLDER = HOME / "workflow" / "rules"


def recorded_jobs(jobs):
    """Our jobs that make results. A download is held to its checksum instead."""
    return [
        job
        for job in jobs
        if job.rule.script
        and Path(str(job.rule.basedir)).resolve() == RULES_FOLDER
        and Path(job.output[0]).parent != registry.DOWNLOADS
    ]


def config_files():
    """The user's files; the command hides them from Snakemake behind one that includes them."""
    files = list(map(Path, workflow.overwrite_configfiles))
    is_pointer = len(files) == 1 and files[0].parent.name == ".snakemake"
    return list(map(Path, config["include"])) if is_pointer else files


def record_run():
    dag = workflow.dag_settings
    is_partial = dag.until or dag.omit_from or dag.allowed_rules or dag.batch
    if IS_OWN_RUN and not (is_partial or workflow.dryrun or workflow.touch):
        jobs = recorded_jobs(workflow.dag.jobs)
        runs.record_run(RUN_DIGEST, CONFIG, config_files(), dag.targets, jobs)


def confirm_run():
    """Jobs read their files, and on a cluster the config, later than the run was planned."""
    if not (workflow.touch or workflow.remote_execution_settings.immediate_submit):
        if changed := records.outdated(recorded_jobs(workflow.dag.jobs)):
            stop(
                f"The settings, data or code of {changed[0].output[0]} changed during the run, so "
                "the results are not current. Run again."
            )
        record_run()


def build_dag_by_records(build=workflow._build_dag):
    """Snakemake has no hook between planning its jobs and deciding which to run."""
    build()
    jobs = recorded_jobs(job for job in workflow.dag.jobs if not workflow.dag.needrun(job))
    if workflow.is_main_process and (outdated := records.outdated(jobs)):
        workflow.dag.forcefiles.update(file for job in outdated for file in job.output)
        workflow.async_run(workflow.dag.update_needrun())
    if not any(workflow.dag.needrun_jobs()) and workflow.execution_settings:
        record_run()


workflow._build_dag = build_dag_by_records
