"""Plans written by hand, and keeping the other part out of sight until one is filed."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml
from projects import write_project

from hiddenbias import run_study
from hiddenbias.cli import main
from hiddenbias.config.loading import config_from_mapping
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import pair_bound

PAIRS, SEEN = 60, list(range(1, 31))
U = {"name": "u", "m": 5, "lo": 4, "hi": 5}


def people(other=1):
    """`other` decides everything about the outcomes of part 2, even which are missing."""
    table = pd.DataFrame({"pair": np.arange(2 * PAIRS) // 2 + 1, "fish": [1, 0] * PAIRS})
    values = np.vstack([np.random.default_rng(s).normal(size=(PAIRS, 3)) for s in (0, other)])
    table[["a", "b", "c"]] = values + np.outer(table["fish"], [1.5, -0.9, 0.2])
    table["ill"] = (table["c"] > 0).astype(int)
    table.loc[PAIRS : PAIRS + 3 * other - 4, "c"] = np.nan
    return table


def study(data, method="cross_screening", **settings):
    analysis = {"method": method, "split": {"method": "given", "sets": SEEN}} | settings
    return {
        "data": data,
        "treatment": {"column": "fish", "treated": 1},
        "outcomes": ["a", "b", "c", "ill"],
        "design": {"method": "given", "sets": "pair"},
        "gamma": [1, 1.5],
        "distribution": "normal",
        "analyses": {"screen": analysis},
    }


def screen(data, **settings):
    return run_study({"studies": {"one": study(data, **settings)}}).analyses["screen"]


def filed(tests, part=1, **settings):
    seal = screen(people(), explore=part, **settings).facts["seal"]
    return {f"from_part{part}": {"seal": seal, "tests": tests}}


def bound(outcome, part, statistic, alternative):
    values = people()[outcome].to_numpy().reshape(2, -1, 2)[part - 1]
    return pair_bound(values[:, 0] - values[:, 1], statistic).p_upper([1, 1.5], alternative)


def test_nothing_that_is_written_or_printed_depends_on_the_other_part(tmp_path, capsys):
    seen = []
    for other in (1, 2):
        config = {"studies": {"one": study("people.csv", explore=1)}}
        path = write_project(tmp_path, config, people(other)) / "study.yaml"
        assert main(["check", str(path)]) == 0
        result, folder = run_study(path), tmp_path / str(other)
        result.save_report(folder)
        files = {str(one.relative_to(folder)): readable(one) for one in folder.rglob("*.*")}
        frames = [result.to_frame(), result.matched_data()]
        frames += [extra.frame for extra in result.analyses["screen"].extras.values()]
        printed = [capsys.readouterr().out, repr(result), *(frame.to_csv() for frame in frames)]
        seen.append(files | {"printed": printed})
    assert {"report.html", "report.docx"} <= set(seen[0])
    assert [name for name in seen[0] | seen[1] if seen[0].get(name) != seen[1].get(name)] == []
    shown = result.analyses["screen"].extras["part"].frame
    assert shown["a"].tolist() == pytest.approx(people()["a"][:PAIRS].tolist())


def readable(path):
    """A file's content, but for the data file's checksum."""
    content = path.read_bytes()
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            content = archive.read("word/document.xml")
    return re.sub(rb"\b[0-9a-f]{12,64}\b", b"", content)


def test_the_suggested_line_files_a_plan():
    line = screen(people(), explore=1).summary[1].rpartition("this: ")[2]
    tests = screen(people(), **yaml.safe_load(line)).extras["tests"].frame
    assert tests.query("part == 2")["outcome"].tolist() == ["a", "a"]


def test_the_planned_tests_are_made_in_order_and_the_other_plan_is_untouched():
    tests = [
        {"outcome": "B", "alternative": "less", "statistic": U},
        {"outcome": "a", "alternative": "greater"},
        {"outcome": "ill", "alternative": "greater", "statistic": "mcnemar"},
    ]
    found, automatic = screen(people(), plans=filed(tests)), screen(people())
    made = found.extras["tests"].frame
    second = made.query("part == 2").pivot(index="gamma", columns="order")
    first, then = bound("b", 2, U, "less"), bound("a", 2, "wilcoxon", "greater")
    assert second["p_upper"][1].tolist() == pytest.approx(first)
    assert second["p_adjusted"][2].tolist() == pytest.approx(2 * np.maximum(first, then))
    assert second["statistic"].iloc[0].tolist() == ["u(5,4,5)", "wilcoxon", "mcnemar"]
    pd.testing.assert_frame_equal(
        made.query("part == 1"), automatic.extras["tests"].frame.query("part == 1")
    )
    assert "from part 1 was written by hand" in found.methods
    assert "The plan from part 2 ordered" in found.methods


def test_two_people_can_plan_both_directions():
    plans = filed([{"outcome": "a", "alternative": "greater"}])
    plans |= filed([{"outcome": "b", "alternative": "less"}], part=2)
    table = screen(people(), plans=plans).table.frame.pivot(index="gamma", columns="outcome")
    adjusted = table["p_adjusted"]
    assert adjusted["a"].tolist() == pytest.approx(2 * bound("a", 2, "wilcoxon", "greater"))
    assert adjusted["b"].tolist() == pytest.approx(2 * bound("b", 1, "wilcoxon", "less"))
    assert adjusted["c"].isna().all()


def test_single_screening_tests_at_the_full_level_and_may_change_its_settings():
    plans = filed([{"outcome": "b", "alternative": "less"}], method="single_screening")
    found = screen(people(), method="single_screening", plans=plans, procedure="holm")
    adjusted = found.table.frame.query("outcome == 'b'")["p_adjusted"]
    assert adjusted.tolist() == pytest.approx(bound("b", 2, "wilcoxon", "less"))


@pytest.mark.parametrize(
    "change",
    [
        {"split": {"method": "given", "sets": [*SEEN[1:], 31]}},
        {"statistics": ["sign"]},
        {"procedure": "holm"},
        {"outcomes": ["a", "b"]},
    ],
)
def test_a_change_after_looking_breaks_the_seal(change):
    with pytest.raises(InputError, match="its `seal` differs"):
        screen(people(), plans=filed([{"outcome": "a", "alternative": "greater"}]), **change)


@pytest.mark.parametrize(
    ("tests", "message"),
    [
        ([("a", "greater"), ("A", "greater")], "tests a twice"),
        ([("d", "greater")], "'d' is not among"),
        ([("a", "less")], "`alternative: greater`"),
    ],
)
def test_faulty_plans(tests, message):
    tests = [{"outcome": name, "alternative": tail} for name, tail in tests]
    with pytest.raises(InputError, match=message):
        screen(people(), plans=filed(tests, alternative="greater"), alternative="greater")


def test_whatever_would_show_the_other_part_is_refused():
    exploring = study("people.csv", explore=1)
    crowded = exploring | {"analyses": exploring["analyses"] | {"main": {"method": "sensitivity"}}}
    plans = {"from_part2": {"seal": "x", "tests": [{"outcome": "a", "alternative": "less"}]}}
    for studies, message in [
        ({"one": crowded}, "analyses.main: .* would show"),
        ({"two": study("./people.csv"), "one": exploring}, "studies.two: .* would show"),
        ({"one": study("people.csv", explore=1, plans=plans)}, "either `explore` or `plans`"),
    ]:
        with pytest.raises(InputError, match=message):
            config_from_mapping({"studies": studies})
    config_from_mapping({"studies": {"one": exploring, "two": study("others.csv")}})
