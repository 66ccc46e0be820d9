"""The examples in the README and the docs run, their configs are valid, and their links lead on."""

import re
from pathlib import Path

import pandas as pd
import pytest

from hiddenbias import run_study
from hiddenbias.cli import main
from hiddenbias.config.loading import load_config
from hiddenbias.config.schemas import methods, schema
from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.findings.display import cells

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
SCHEMAS = ROOT / "src" / "hiddenbias" / "config" / "schemas"
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    found = FENCED.findall(page.read_text(encoding="utf-8"))
    return [code for stated, code in found if stated == language]


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples_run_in_order(page):
    names = {}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)


@pytest.mark.parametrize("page", pages_with("yaml"))
def test_configs_are_valid_and_fit_installed_data(page):
    path = Path("study.yaml")
    for text in blocks(page, "yaml"):
        path.write_text(text, encoding="utf-8")
        config = load_config([path])
        sources = [source for study in config.studies.values() for source in study.sources]
        if all("package" in config.datasets.get(one.get("dataset"), {}) for one in sources):
            assert main(["check", str(path)]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/([\w-]+\.md)\)", prose(PAGES[0]).partition("\n## Docs")[2])
    assert sorted(listed) == sorted(page.name for page in PAGES[1:])


def quoted(text):
    """The words that stand between backticks."""
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text))))


def settings(shape):
    """The keys that a schema states, and the words among their choices."""
    if isinstance(shape, dict):
        yield from shape.get("properties", {})
        yield from (choice for choice in shape.get("enum", []) if str(choice).isidentifier())
        shape = list(shape.values())
    for part in shape if isinstance(shape, list) else []:
        yield from settings(part)


@pytest.mark.parametrize("path", sorted(SCHEMAS.rglob("*.yaml")), ids=lambda path: path.stem)
def test_every_setting_is_documented(path):
    stated = {name for name in settings(read_yaml(path)) if isinstance(name, str)} - {"method"}
    pages = [quoted(prose(page)) for page in PAGES]
    if path.parent == SCHEMAS:
        assert stated <= set().union(*pages)
    else:
        method = path.name.partition(".")[0]
        assert method in quoted(prose(ROOT / "docs" / "choosing.md"))
        assert not min((stated - words for words in pages if method in words), key=len)


def test_every_documented_key_exists():
    known = {name for path in SCHEMAS.rglob("*.yaml") for name in settings(read_yaml(path))}
    # The keys on the page of the architecture are those of a paper's manifest.
    text = "\n".join(prose(page) for page in PAGES if page.stem != "architecture")
    tables = re.findall(r"^\| Key.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    keys = quoted(" ".join(row.split("|")[1] for table in tables for row in table.splitlines()))
    assert len(keys) > 100
    assert keys - known - set(methods("designs")) == set()


def test_the_defaults_of_alternative_are_those_stated():
    text = prose(ROOT / "docs" / "choosing.md").partition("## A direction")[2]
    rows = re.findall(r"^\| (`.*?) \| `(.*?)` \|", text, re.MULTILINE)
    stated = {method: default for names, default in rows for method in quoted(names)}
    defaults = {}
    for method in methods("analyses"):
        if own := schema(f"analyses/{method}")["properties"].get("alternative"):
            defaults[method] = own["default"]
    assert stated == defaults


def test_the_tutorial_gives_what_it_says(capsys):
    exec(blocks(TUTORIAL, "python")[0], {})
    assert main(["init", "people.csv"]) == 0
    path = Path("study.yaml")
    starter = read_yaml(path)["studies"]["people_study"]
    path.write_text(blocks(TUTORIAL, "yaml")[0], encoding="utf-8")
    edits = {"title": "Quitting smoking and weight gain", "nominal": ["education"]}
    edits["design"] = starter["design"] | {"exact": ["sex"]}
    assert read_yaml(path) == {"studies": {"people_study": starter | edits}}

    assert main(["check", "study.yaml"]) == 0
    result, text = run_study(path), " ".join(prose(TUTORIAL).split())
    printed = capsys.readouterr().out + repr(result)
    counts = ["428 treated and 1,201 control", "428 pairs", "missing for 36"]
    for fact in [*counts, " 0.31 ", " 0.046", "up to Γ = 1.71", "multiplies by 3.1"]:
        assert fact in text
        assert fact in printed
    shown = pd.DataFrame(cells(result.analyses["main"].table.frame.query("gamma in [1, 1.5, 2]")))
    for row in shown.itertuples():
        estimate = " to ".join(dict.fromkeys([row.estimate_low, row.estimate_high]))
        line = f"{float(row.gamma):g} | {row.p_upper} | {estimate} | {row.ci_low} to {row.ci_high}"
        assert f"| {line} |" in text
