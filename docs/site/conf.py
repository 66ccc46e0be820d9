"""Sphinx's settings for `make docs`: the README, the pages of docs/ and the API reference."""

import importlib
import re
from pathlib import Path

from pygments.lexers import PythonLexer

import hiddenbias
from hiddenbias.results import Result

ROOT = Path(__file__).parents[2]

project = "hiddenbias"
release = hiddenbias.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
# The site is built from the repository's top, so that links read the same there and here.
root_doc = "README"
include_patterns = ["README.md", "docs/*.md"]
exclude_patterns = [".*", "results", "site", "src", "tests"]
smartquotes = False
html_theme = "furo"
html_title = f"hiddenbias {release}"
html_show_copyright = False
html_copy_source = False
html_additional_pages = {"index": "front.html"}
templates_path = ["."]
myst_heading_anchors = 4
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
# Unlike the usual style for attributes, this one takes several names on a line.
napoleon_custom_sections = [("Attributes", "params_style")]
# Otherwise the words of a shape, such as "units", become links to whatever has that name.
napoleon_use_param = False
napoleon_use_rtype = False


def contents(readme):
    """Every page, in the order in which the README's table of pages names them."""
    named = re.findall(r"\]\((docs/[\w-]+)\.md\)", readme.partition("\n## Docs")[2])
    others = sorted(f"docs/{page.stem}" for page in (ROOT / "docs").glob("*.md"))
    return "\n```{toctree}\n:hidden:\n" + "\n".join(dict.fromkeys(named + others)) + "\n```\n"


def results(kind):
    return {found for child in kind.__subclasses__() for found in (child, *results(child))}


def class_entry(kind, name):
    """A class with its members, but for those that the page lists as not public."""
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    rows = dict(re.findall(r"^\| `([A-Z]\w+)` \| (.+) \|$", page, re.MULTILINE))
    hidden = ", ".join(rows[one.__name__] for one in kind.__mro__ if one.__name__ in rows)
    excluded = f"   :exclude-members: {hidden.replace('`', '')}\n" if hidden else ""
    return f".. autoclass:: {name}\n   :members:\n{excluded}"


def reference(module):
    """The entries of the names that a module lists in `__all__`, and of what they return."""
    members = {name: getattr(module, name) for name in module.__all__}
    entries = [
        class_entry(member, f"{module.__name__}.{name}")
        if isinstance(member, type)
        else f".. autofunction:: {module.__name__}.{name}\n"
        for name, member in members.items()
        if callable(member) and hasattr(member, "__qualname__")
    ]
    entries += [
        class_entry(kind, f"{kind.__module__}.{kind.__name__}()")
        for kind in sorted(results(Result), key=lambda kind: kind.__name__)
        if kind.__module__.rpartition(".")[0] == module.__name__
        and kind not in members.values()
        and not kind.__name__.startswith("_")
    ]
    about = f".. automodule:: {module.__name__}\n   :no-members:\n"
    return f"\n## {module.__name__}\n\n```{{eval-rst}}\n" + "\n".join([about, *entries]) + "```\n"


def complete(app, page, source):
    if page == root_doc:
        source[0] += contents(source[0])
    elif page == "docs/reference":
        packages = re.findall(r"^\| `(hiddenbias[\w.]*)`", source[0], re.MULTILINE)
        source[0] += "".join(reference(importlib.import_module(name)) for name in packages)


def plain_bars(app, kind, name, member, options, lines):
    """In a docstring |x| is an absolute value, which reStructuredText takes for a macro."""
    for place, line in enumerate(lines):
        if line.lstrip().startswith(">>>"):
            break
        lines[place] = re.sub(r"(`+).*?\1|\|", lambda m: m[0] if m[1] else r"\|", line)


def setup(app):
    app.add_lexer("snakemake", PythonLexer)
    app.connect("autodoc-process-docstring", plain_bars)
    app.connect("source-read", complete)
