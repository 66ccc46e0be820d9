"""Tables as LaTeX, in which every label stays text."""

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


def tabular(
    stubs: list[str], headings: list[list[str]], rows: list[list[str]], notes: list[str]
) -> str:
    """A booktabs table: label columns named `stubs`, then columns with stacked `headings`."""
    stacked = [r"\shortstack[r]{" + r"\\".join(map(escape, lines)) + "}" for lines in headings]
    width = len(stubs) + len(headings)
    lines = [
        r"\begin{tabular}{" + "l" * len(stubs) + "r" * len(headings) + "}",
        r"\toprule",
        " & ".join([*map(escape, stubs), *stacked]) + r" \\",
        r"\midrule",
        *(" & ".join(map(escape, row)) + r" \\" for row in rows),
        r"\bottomrule",
        *(rf"\multicolumn{{{width}}}{{l}}{{\footnotesize {escape(note)}}} \\" for note in notes),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
