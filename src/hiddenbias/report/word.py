"""A study's report for Word: real tables, the figures and the methods."""

import io
import re
import zipfile
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor

from hiddenbias.findings.findings import Findings
from hiddenbias.report.manuscript import GAMMA, Manuscript
from hiddenbias.report.rendering import Picture
from hiddenbias.report.sheets import Row, Sheet, code_spans

# The text fits both A4 and Letter paper.
_WIDTH, _TALLEST = 6.5, 7.8
# Twentieths of a point in an inch, and in a wide letter of a table.
_TWIPS, _LETTER = 1440, 82
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_RULE = '<w:{} w:val="single" w:sz="6" w:space="0" w:color="000000"/>'
_EPOCH = datetime(2000, 1, 1)


def write_word(paper: Manuscript, path: Path) -> None:
    """Write `paper`, with the same bytes on every run."""
    word = _Word(paper.title, paper.stand_in)
    word.text(paper.about)
    word.heading("Methods")
    for paragraph in paper.methods:
        word.text(paragraph)
    word.heading("Results")
    word.heading("People", 2)
    word.sentences(paper.design)
    word.figures(paper.pictures["design"])
    word.table(paper.sheets.get("table1"))
    word.sentences(paper.balance)
    word.figures(paper.pictures["balance"])
    word.heading("Outcomes", 2, shown="outcomes" in paper.sheets or "results" in paper.sheets)
    word.table(paper.sheets.get("outcomes"))
    word.figures(paper.survival)
    word.table(paper.sheets.get("results"))
    word.text(GAMMA * bool(paper.analyses))
    word.figures([first] if (first := paper.first_picture) else [])
    for key in ("yardstick", "e_values"):
        word.table(paper.sheets.get(key))
    for name, found in paper.analyses.items():
        word.heading(paper.titles[name], 2)
        word.sentences(found)
        for _, table in found.shown_tables():
            word.table(paper.sheet_of(table))
        word.figures(paper.own_pictures(name, first))
    further = [table for _, table in paper.design.shown_tables()]
    word.heading("More on the design", shown=bool(further))
    for table in further:
        word.table(paper.sheet_of(table))
    word.heading("References", shown=bool(paper.references))
    for work in paper.references:
        word.text(work)
    word.save(path)


class _Word:
    """A document whose tables and figures are numbered as they come."""

    def __init__(self, title: str, stand_in: str | None) -> None:
        self.document = document = docx.Document()
        self.stand_in, self.tables, self.pictures = stand_in, count(1), count(1)
        page, about = document.sections[0], document.core_properties
        page.left_margin = page.right_margin = Inches(1)
        about.title, about.author, about.comments = _legal(title)[:255], "", ""
        about.last_modified_by, about.created, about.modified = "", _EPOCH, _EPOCH
        document.styles["Normal"].font.name = "Times New Roman"
        for name, size in (("Table Text", 8.5), ("Table Note", 8)):
            style = document.styles.add_style(name, 1)
            style.base_style, style.font.size = document.styles["Normal"], Pt(size)
            style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1)
            style.paragraph_format.line_spacing = 1
        for name in ("Title", "Heading 1", "Heading 2", "Caption"):
            document.styles[name].font.color.rgb = RGBColor(0, 0, 0)
        document.styles["Caption"].font.bold = False
        document.styles["Caption"].paragraph_format.space_before = Pt(10)
        # Looking a style up by its name is most of the cost of a paragraph.
        self.styles = {style.name: style.style_id for style in document.styles}
        self._paragraph("Title", _run(title))
        self.text(stand_in or "")

    def heading(self, text: str, level: int = 1, *, shown: bool = True) -> None:
        if shown:
            self._paragraph(f"Heading {level}", _run(text))

    def text(self, text: str, lead: str = "") -> None:
        if text:
            self._paragraph("Normal", _run(lead, "<w:b/>") + _prose(text))

    def sentences(self, found: Findings) -> None:
        for line in found.summary:
            self.text(line)
        for line in found.warnings:
            self.text(line, "Warning. ")
        self.text(" ".join(found.exclusions))

    def figures(self, pictures: list[Picture]) -> None:
        for picture in pictures:
            shape = self.document.add_picture(io.BytesIO(picture.png))
            scale = min(1, Inches(_WIDTH) / shape.width, Inches(_TALLEST) / shape.height)
            shape.width, shape.height = int(scale * shape.width), int(scale * shape.height)
            self.document.paragraphs[-1].paragraph_format.keep_with_next = True
            lead = _run(f"Figure {next(self.pictures)}. ", "<w:b/>")
            self._paragraph("Caption", lead + _prose(picture.caption))

    def table(self, sheet: Sheet | None) -> None:
        if sheet is None:
            return
        lead = _run(f"Table {next(self.tables)}. ", "<w:b/>")
        self._paragraph("Caption", lead + _prose(sheet.title), "<w:keepNext/>")
        self._add(_table(sheet, self.styles["Table Text"]))
        for note in sheet.notes:
            warning = _run("Warning. " * note.warning, "<w:b/>")
            self._paragraph("Table Note", _marks(note.mark) + warning + _prose(note.text))
        self._paragraph("Table Note", "")

    def save(self, path: Path) -> None:
        saved = io.BytesIO()
        self.document.save(saved)
        # Packed again without the time of day.
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
            for name in source.namelist():
                packing = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
                target.writestr(zipfile.ZipInfo(name), source.read(name), packing)

    def _paragraph(self, style: str, runs: str, layout: str = "") -> None:
        self._add(_paragraph(self.styles[style], runs, layout))

    def _add(self, xml: str) -> None:
        element: Any = parse_xml(xml.replace(">", f" {nsdecls('w')}>", 1))
        self.document.element.body.sectPr.addprevious(element)


def _table(sheet: Sheet, style: str) -> str:
    """Written as XML, because python-docx takes seconds to fill a long table cell by cell."""
    widths = _widths(sheet)

    def cell(runs: str, place: int, span: int, side: str, rule: bool, keep: bool) -> str:
        shape = f'<w:tcW w:w="{sum(widths[place : place + span])}" w:type="dxa"/>'
        shape += f'<w:gridSpan w:val="{span}"/>' * (span > 1)
        shape += f"<w:tcBorders>{_RULE.format('bottom')}</w:tcBorders>" * rule
        layout = "<w:keepNext/>" * keep + _SIDES[side]
        return f"<w:tc><w:tcPr>{shape}</w:tcPr>{_paragraph(style, runs, layout)}</w:tc>"

    def side(place: int) -> str:
        return "left" if place in sheet.words else "right"

    def body(row: Row) -> list[str]:
        # A short table stays on one page.
        keep = row.style == "heading" or len(sheet.rows) <= 25
        if row.style == "heading":
            runs = _run(row.cells[0], "<w:i/>") + _marks(row.marks)
            return [cell(runs, 0, len(widths), "left", False, keep)]
        first = "indented" if row.style == "indented" else side(0)
        return [cell(_run(row.cells[0]) + _marks(row.marks), 0, 1, first, False, keep)] + [
            cell(_run(text), place, 1, side(place), False, keep)
            for place, text in enumerate(row.cells[1:], 1)
        ]

    spanning, start = [], 0
    for text, span in sheet.spans:
        spanning.append(cell(_run(text, "<w:b/>"), start, span, "centre", bool(text), True))
        start += span
    headings = [
        cell(_run(text, "<w:b/>"), place, 1, side(place), True, True)
        for place, text in enumerate(sheet.headings)
    ]
    rows = [(cells, "<w:tblHeader/>") for cells in (spanning, headings) if cells]
    rows += [(body(row), "") for row in sheet.rows]
    margins = "".join(f'<w:{edge} w:w="60" w:type="dxa"/>' for edge in ("left", "right"))
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders>{_RULE.format('top')}{_RULE.format('bottom')}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>'
        + "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        + "</w:tblGrid>"
        + "".join(
            f"<w:tr><w:trPr><w:cantSplit/>{kind}</w:trPr>{''.join(cells)}</w:tr>"
            for cells, kind in rows
        )
        + "</w:tbl>"
    )


_SIDES = {
    "left": "",
    "indented": '<w:ind w:left="160"/>',
    "right": '<w:jc w:val="right"/>',
    "centre": '<w:jc w:val="center"/>',
}


def _widths(sheet: Sheet) -> list[int]:
    """Room for each column's longest word, and what is left for its cells to stay on one line."""
    table = [row.cells for row in sheet.rows if row.style != "heading"]
    least, most = [], []
    for place, heading in enumerate(sheet.headings):
        cells = [row[place] for row in table]
        words = [word for text in (heading, *cells) for word in text.split()]
        least.append(_LETTER * (2.5 + min(max(map(len, words), default=0), 14)))
        whole = min(max(map(len, cells), default=0), 30 if place in sheet.words else 40)
        most.append(max(least[-1], _LETTER * (2.5 + whole)))
    room = _WIDTH * _TWIPS
    spare = min(max((room - sum(least)) / max(sum(most) - sum(least), 1), 0), 1)
    widths = [low + spare * (high - low) for low, high in zip(least, most, strict=True)]
    return [int(width * min(room / sum(widths), 1.5)) for width in widths]


def _paragraph(style: str, runs: str, layout: str) -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{layout}</w:pPr>{runs}</w:p>'


def _prose(text: str) -> str:
    typed = '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>'
    # Word would break a line between a hyphen and its number.
    return "".join(
        _run(part, typed) if code else _run(re.sub(r"(?<=[ (])-(?=\d)", "−", part))
        for part, code in code_spans(text)
    )


def _marks(marks: str) -> str:
    return _run(marks and f" {marks} ", '<w:vertAlign w:val="superscript"/>')


def _run(text: str, look: str = "") -> str:
    content = f'<w:t xml:space="preserve">{escape(_legal(text))}</w:t>'
    return f"<w:r><w:rPr>{look}</w:rPr>{content}</w:r>" * bool(text)


def _legal(text: str) -> str:
    return _NOT_XML.sub(" ", text)
