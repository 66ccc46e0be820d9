"""A sheet as a LaTeX table, in which every label stays text."""

import re

from hiddenbias.papers.latex import escape
from hiddenbias.report.sheets import Row, Sheet, code_spans

_MOST_ROWS_A_PAGE = 36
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
    """A `table` that is shrunk to the text's width if need be, or a `longtable` over pages."""
    is_long, width = len(sheet.rows) > _MOST_ROWS_A_PAGE, len(sheet.headings)
    columns = ["l" if place in sheet.words else "r" for place in range(width)]
    caption = rf"\caption{{{_prose(sheet.title)}}}"
    head = [r"\toprule", *_spans(sheet.spans), _row(Row(sheet.headings), width), r"\midrule"]
    body = [*(_row(row, width) for row in sheet.rows), r"\bottomrule"]
    notes = [
        r"\par\smallskip\raggedright\footnotesize",
        *(
            rf"\par {_mark(note.mark)}{'Warning. ' * note.warning}{_prose(note.text)}"
            for note in sheet.notes
        ),
    ]
    if is_long:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}.",
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{p{{0.2\linewidth}}{''.join(columns[1:])}}}",
            *(caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead", *body),
            *(r"\end{longtable}", *notes, r"\par\endgroup"),
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs,graphicx}.",
            *(r"\begin{table}[htbp]", caption, r"\smallskip\centering\small"),
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join(columns)}}}",
            *(*head, *body, r"\end{tabular}}", *notes, r"\end{table}"),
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
        return rf"\multicolumn{{{width}}}{{l}}{{\textit{{{first}}}}} \\"
    return " & ".join([r"\quad " * (row.style == "indented") + first, *others]) + r" \\"


def _mark(mark: str) -> str:
    return rf"\textsuperscript{{{mark}}}" * bool(mark)


def _prose(text: str) -> str:
    spans = code_spans(text)
    return "".join(rf"\texttt{{{_text(part)}}}" if code else _text(part) for part, code in spans)


def _text(text: str) -> str:
    plain = escape(re.sub(r"[\x00-\x1f]", " ", text)).translate(_SYMBOLS)
    return re.sub(r"(?:^|(?<=[ (]))-(?=\d|\\ensuremath)", "$-$", plain)
