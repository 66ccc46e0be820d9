# The settings, inputs and code of a study's jobs.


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
