# The inputs and files of a paper's tables and figures.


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
        for folder in expand(rules.balance.output.balance, study=name)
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


def gallery_of(paper, name):
    """The gallery that holds a figure, a study's or its own, and the figure's key in it."""
    if "study" in (figure := read_manifest(paper).figures[name]):
        return str(study_paths(figure["study"]).figures), figure["plot"]
    return rules.draw_paper_figure.output[0].format(paper=paper, figure=name), name


def drawing_module(wildcards):
    return f"hiddenbias.papers.{wildcards.paper}.{exhibit_of(wildcards)['module']}"


def exhibit_files(paper, name):
    suffixes = ["csv", "tex"] if name in read_manifest(paper).tables else ["pdf", "png"]
    return [f"results/papers/{paper}/{name}.{suffix}" for suffix in suffixes]


def paper_files(paper):
    names = [*read_manifest(paper).tables, *drawn_figures(paper)]
    return [file for name in names for file in exhibit_files(paper, name)]


def paper_page(paper):
    return rules.report_paper.output[0].format(paper=paper)


def galleries(paper):
    """For each figure that is drawn, the gallery that holds it and its key there."""
    return {name: gallery_of(paper, name) for name in drawn_figures(paper)}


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
        return exhibit_files(paper, name) if name else [*paper_files(paper), paper_page(paper)]

    return lambda wildcards: files()


def judged_tables(*papers):
    return [
        rules.reproduce_table.output.judged.format(paper=paper, table=table)
        for paper in papers
        for table in read_manifest(paper).tables
    ]
