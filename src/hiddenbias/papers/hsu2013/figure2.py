"""Figure 2: the density of the pair differences, for children and for others."""

from hiddenbias.figures.style import Plot, new_figure
from hiddenbias.figures.subgroups import draw_densities
from hiddenbias.papers.study_sources import StudySources


def draw(sources: StudySources) -> Plot:
    """One curve for each age group."""
    pairs = sources.analysis("malaria", "by_age").extras["differences"].frame
    figure = new_figure(3.4)
    axes = figure.subplots()
    by_age = {
        f"Age {str(label).removeprefix('age_group = ')} ({len(rows):,} pairs)": rows["difference"]
        for label, rows in pairs.groupby("group")
    }
    draw_densities(axes, by_age)
    axes.set_xlabel("Treated minus control, change in log2 titre")
    axes.legend()
    return Plot(figure, "The density of the pair differences in each of two age groups.")
