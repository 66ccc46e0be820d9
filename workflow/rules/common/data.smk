# Where each data file is, and which studies lack theirs.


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


def own_files(sources):
    return [source["file"] for source in sources if "file" in source]


def public_file(wildcards):
    # Snakemake also asks about a file that an earlier run has downloaded.
    if not (CONFIG.download or (registry.DOWNLOADS / wildcards.file).exists()):
        stop(f"{wildcards.file} is not on this machine. {registry.HOW_TO_GET}")
    return PUBLIC_FILES[wildcards.file]
