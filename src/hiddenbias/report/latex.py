"""A sheet as a LaTeX table, in which every label stays text."""

import re

from hiddenbias.papers.latex import escape
from hiddenbias.report.sheets import Row, Sheet, code_spans

_SYMBOLS = str.maketrans(
    {
        sign: rf"\ensuremath{{\{name}}}"
        for sign, name in {
            "α": "alpha",
            "Δ": "Delta",
            "Λ": "Lambda",
            "∞": "infty",
            "≤": "leq",
            "≥": "geq",
            "↑": "uparrow",
            "↓": "downarrow",
        }.items()
    }
)


def latex_table(sheet: Sheet) -> str:
    """A `table` environment that needs the packages booktabs and graphicx."""
    width = len(sheet.headings)
    columns = "".join("l" if place in sheet.words else "r" for place in range(width))
    tabular = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        *_spans(sheet.spans),
        " & ".join(map(_text, sheet.headings)) + r" \\",
        r"\midrule",
        *(_row(row, width) + r" \\" for row in sheet.rows),
        r"\bottomrule",
        r"\end{tabular}%",
    ]
    notes = [
        rf"\par {_mark(note.mark)}{'Warning. ' * note.warning}{_prose(note.text)}"
        for note in sheet.notes
    ]
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table}[htbp]",
        rf"\caption{{{_prose(sheet.title)}}}",
        r"\centering\small",
        # A table that is wider than the text is shrunk to fit.
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        *tabular,
        "}",
        r"\par\smallskip\raggedright\footnotesize",
        *notes,
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _spans(spans: list[tuple[str, int]]) -> list[str]:
    cells, rules, start = [], "", 1
    for text, count in spans:
        cells.append(rf"\multicolumn{{{count}}}{{c}}{{{_text(text)}}}")
        rules += rf"\cmidrule(lr){{{start}-{start + count - 1}}}" * bool(text)
        start += count
    return [" & ".join(cells) + r" \\", rules] if spans else []


def _row(row: Row, width: int) -> str:
    first, *others = map(_text, row.cells)
    first += _mark(row.marks)
    if row.style == "heading":
        return rf"\multicolumn{{{width}}}{{l}}{{\textit{{{first}}}}}"
    return " & ".join([r"\quad " * (row.style == "indented") + first, *others])


def _mark(mark: str) -> str:
    return rf"\textsuperscript{{{mark}}}" * bool(mark)


def _prose(text: str) -> str:
    spans = code_spans(text)
    return "".join(rf"\texttt{{{_text(part)}}}" if code else _text(part) for part, code in spans)


def _text(text: str) -> str:
    plain = escape(re.sub(r"[\x00-\x1f]", " ", text)).translate(_SYMBOLS)
    return re.sub(r"(?:^|(?<=[ (]))-(?=\d|\\ensuremath)", "$-$", plain)
