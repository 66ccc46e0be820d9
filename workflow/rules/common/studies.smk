# The settings, inputs and code of a study's jobs.


def study_of(wildcards):
    return CONFIG.studies[wildcards.study]


def analysis_of(wildcards):
    return study_of(wildcards).analyses[wildcards.analysis]


@cache
def jobs_of(study):
    jobs = study_jobs(CONFIG.studies[study], CONFIG.datasets, study_paths(study))
    return {(job.stage, *job.key): job for job in jobs}


def job_of(stage, wildcards):
    key = [wildcards[name] for name in ("analysis", "part", "job") if name in wildcards.keys()]
    return jobs_of(wildcards.study)[(stage, *key)]


def needs(stage):
    """The products of earlier stages that a job is given, by name."""

    def named(wildcards):
        return {
            name: list(map(str, need)) if isinstance(need, list) else str(need)
            for name, need in job_of(stage, wildcards).needs.items()
        }

    return unpack(named)


def order(stage):
    """What a script is told, which also holds all else that its results depend on."""

    def described(wildcards):
        job = job_of(stage, wildcards)
        return {
            "stage": stage,
            "needs": list(job.needs),
            "makes": list(job.makes),
            "settings": dict(job.settings),
            "code": fingerprint(stage, job.module, *job.modules),
        }

    return described


def named_paths(wildcards):
    return marked_in("analyses", analysis_of(wildcards), "x-file")


def named_files(wildcards):
    return list(filter(is_input, named_paths(wildcards)))


def analyses(wildcards):
    names = study_of(wildcards).analyses
    return expand(rules.analyse.output.findings, study=wildcards.study, analysis=names)


def drawing_code(wildcards):
    methods = study_of(wildcards).methods.values()
    return fingerprint("draw_study", *(module_of("analyses", one, "plots") for one in methods))


def extent(wildcards):
    return demands.study_extent(study_of(wildcards), CONFIG.datasets, study_paths(wildcards.study))


def memory(kind):
    """Megabytes by the size of the data, doubled when a cluster retries the job."""

    def needed(wildcards, input, attempt):
        usual = demands.megabytes(demands.DEMANDS[kind], study_of(wildcards), extent(wildcards))
        return usual * 2 ** (attempt - 1)

    return needed


def minutes(kind):
    def needed(wildcards, input, attempt):
        return demands.minutes(demands.DEMANDS[kind], extent(wildcards)) * 2 ** (attempt - 1)

    return needed
