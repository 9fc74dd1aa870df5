"""budget.tex: the tables, to be taken into a proposal with \\input. They need no package."""

import unicodedata

from formflight.reports.page import Table
from formflight.studies.budget import tables
from formflight.studies.budget.mission import MissionBudget

# pdfLaTeX stops at these as text. It has no command for the Greek letters that look Latin.
_MATHEMATICS = {"≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "−": "-"} | {
    letter: "\\" + cased(unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA"))
    for letters, cased in (("αβγδεζηθικλμνξπρστυφχψω", str.lower), ("ΓΔΘΛΞΠΣΦΨΩ", str.title))
    for letter in letters
}
_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "#$%&_{}"}
    | {char: f"{{{char}}}" for char in "[]*"}  # after a row's end they would be its options
    | {char: f"${command}$" for char, command in _MATHEMATICS.items()}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
    }
)


def budget_latex(budget: MissionBudget) -> str:
    name = tables.hungriest(budget)
    shown = {
        "lines": tables.lines_table(budget, name),
        "craft": tables.totals_table(budget),
        "tanks": tables.tanks_table(budget, name),
    }
    notes = [f"{budget.summary['name']}: {tables.life_in_words(budget)}"]
    notes += [f"Warning: {warning}" for warning in budget.summary["warnings"]]
    comments = "".join(f"% {' '.join(note.split())}\n" for note in notes)
    return comments + "".join(_table(table, f"tab:budget-{key}") for key, table in shown.items())


def _table(table: Table, label: str) -> str:
    aligned = ["r" if numeric else "l" for numeric in table.numeric]
    header = [
        rf"\shortstack[{side}]{{{_stacked(title)}}}"
        for title, side in zip(table.header, aligned, strict=True)
    ]
    rows = [" & ".join(map(_text, row)) + r" \\" for row in table.rows]
    if table.sum_row:
        rows.insert(-1, r"\hline")
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{_text(table.caption)}}}\label{{{label}}}",
        rf"\begin{{tabular}}{{{''.join(aligned)}}}",
        r"\hline\noalign{\smallskip}",
        " & ".join(header) + r" \\",
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n" + "\n".join(lines) + "\n"


def _stacked(title: str) -> str:
    """On up to three lines, the unit last, so that the widest table fits a page."""
    words, bracket, unit = title.partition(" (")
    lines = [*words.split(" ", 1), *([f"({unit}"] if bracket else [])]
    return r"\\".join(rf"\strut {_text(line)}" for line in lines)


def _text(text: str) -> str:
    return text.translate(_ESCAPES).replace(r"$\Delta$v", r"$\Delta v$")
