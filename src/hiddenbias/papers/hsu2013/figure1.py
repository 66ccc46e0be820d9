"""Figure 1: age and the change in the outcome, in the matched pairs."""

from hiddenbias.figures.style import Plot, new_figure
from hiddenbias.figures.subgroups import draw_boxes, draw_densities, tukey_box
from hiddenbias.papers.study_sources import StudySources

_BOX = {"whislo": "p05", "q1": "p25", "med": "p50", "q3": "p75", "whishi": "p95"}


def draw(sources: StudySources) -> Plot:
    """Age by arm, changes by arm, and their pair differences as a box and as a density."""
    pairs = sources.analysis("malaria", "by_age").extras["differences"].frame
    balance = sources.balance("malaria")
    ages = balance.extras["quantiles"].frame.query("covariate == 'age' and stage == 'after'")
    figure = new_figure(5.2)
    (age, change), (box, density) = figure.subplots(2, 2)
    boxes = {
        row["group"].capitalize(): {part: row[name] for part, name in _BOX.items()}
        | {"fliers": [row["min"], row["max"]]}
        for _, row in ages.iterrows()
    }
    draw_boxes(age, boxes, orientation="vertical")
    age.set(title="Age", ylabel="Years")
    arms = {arm.capitalize(): tukey_box(pairs[arm]) for arm in ("treated", "control")}
    draw_boxes(change, arms, orientation="vertical")
    change.set(title="After minus before", ylabel="Change in log2 titre")
    draw_boxes(
        box, {f"{len(pairs):,} pairs": tukey_box(pairs["difference"])}, orientation="vertical"
    )
    box.set(title="Treated minus control", ylabel="Difference in changes")
    draw_densities(density, {"All": pairs["difference"]})
    density.set(title="Treated minus control", xlabel="Difference in changes")
    return Plot(
        figure,
        "Age (whiskers at the 5th and 95th percentiles) and the change in antibody titre in pairs "
        "matched for age and sex, and the pair differences of those changes.",
    )
