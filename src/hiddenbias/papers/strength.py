"""How much a check of one printed number can show. The rule never looks at the gap."""

from hiddenbias.papers.cells import Cell

STRENGTHS = ("strong", "weak", "trivial")

# Why a check is less than strong, with the strength that follows. The first that applies is given.
WEAKNESSES = {
    "tally": ("trivial", "a count or plain arithmetic that tests no method"),
    "extreme": ("trivial", "printed as exactly 0 or 1, or as none or all of the replicates"),
    "inferred": (
        "weak",
        "resting on a setting or a transcription that was chosen because it agrees",
    ),
    "printed-inputs": ("weak", "computed from other printed numbers"),
    "near-extreme": ("weak", "simulated and within 0.01 of 0 or 1"),
    "wide": ("weak", "accepting a band wider than 0.10 (a tenth, for a number above 1)"),
}
_NEAR, _WIDE = 0.01, 0.10
# Keeps a value that lies exactly on a limit on the same side of it, in binary arithmetic.
_SLACK = 1e-9


def grade(
    cell: Cell, printed: float, band: float, *, tally: bool, inferred: bool, from_print: bool
) -> tuple[str, str]:
    """The strength of a check, and its key in `WEAKNESSES` unless it is strong.

    `band` is the width of the range of values that would agree with `printed`.
    """
    whole = cell.whole or 1.0
    from_extreme = min(abs(printed), abs(printed - whole)) / whole
    applies = {
        "tally": tally,
        "extreme": from_extreme == 0,
        "inferred": inferred,
        "printed-inputs": from_print,
        "near-extreme": cell.replicates is not None and from_extreme <= _NEAR + _SLACK,
        "wide": not band / max(whole, abs(printed)) <= _WIDE + _SLACK,
    }
    return next(((WEAKNESSES[key][0], key) for key in WEAKNESSES if applies[key]), ("strong", ""))
