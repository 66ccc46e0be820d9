"""Tables as LaTeX, in which every label stays text."""

import pandas as pd

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a line break, these would be read as its options.
        "[": "{[}",
        "*": "{*}",
        "†": r"\textsuperscript{\dag}",
        "‡": r"\textsuperscript{\ddag}",
        "Γ": r"$\Gamma$",
        "\n": " ",
    }
)


def escape(text: object) -> str:
    r"""`text` with LaTeX's special characters made plain.

    >>> print(escape("50% of $x_1"))
    50\% of \$x\_1
    """
    return str(text).translate(_ESCAPES)


def tabular(frame: pd.DataFrame, stubs: int, footnote: str = "") -> str:
    """A booktabs table whose first `stubs` columns are labels. A heading breaks at each "; "."""
    width = frame.shape[1]
    headings = [
        r"\shortstack{" + r"\\".join(map(escape, str(name).split("; "))) + "}" for name in frame
    ]
    rows = [" & ".join(map(escape, row)) + r" \\" for row in frame.itertuples(index=False)]
    note = [rf"\multicolumn{{{width}}}{{l}}{{\footnotesize {escape(footnote)}}} \\"] * bool(
        footnote
    )
    lines = [
        r"\begin{tabular}{" + "l" * stubs + "r" * (width - stubs) + "}",
        *(r"\toprule", " & ".join(headings) + r" \\", r"\midrule", *rows, r"\bottomrule"),
        *note,
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
