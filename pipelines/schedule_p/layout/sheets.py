"""Sort a document's exhibits and notes onto sheets."""

import re
from dataclasses import dataclass, field

from schedule_p.layout.model import Cell, Column, Document, Exhibit, Notes

CONTENTS = "Contents"
_LONGEST_NAME = 31


@dataclass
class Sheet:
    """Notes, or exhibits of one kind, each with its subject."""

    name: str
    title: str
    notes: list[Notes] = field(default_factory=list)
    exhibits: list[tuple[str, Exhibit]] = field(default_factory=list)

    @property
    def source(self) -> str:
        return "; ".join(dict.fromkeys(exhibit.source for _, exhibit in self.exhibits))

    @property
    def has_subjects(self) -> bool:
        return len(self.exhibits) > 1 or any(exhibit.subject for _, exhibit in self.exhibits)

    @property
    def has_inputs(self) -> bool:
        return any(
            column.is_input or any(isinstance(cell := row.get(column.key), Cell) and cell.is_input for row in rows)
            for _, exhibit in self.exhibits
            if (rows := (*exhibit.rows, *exhibit.footer))
            for column in exhibit.columns
        )

    @property
    def shared_note(self) -> str:
        notes = {exhibit.note for _, exhibit in self.exhibits if exhibit.rows}
        return notes.pop() if len(notes) == 1 else ""

    @property
    def remarks(self) -> list[str]:
        """What goes under the table: the meaning of its symbols, then whatever is particular to a subject."""
        subjects: dict[str, list[str]] = {}
        for subject, exhibit in self.exhibits:
            own_note = "" if self.shared_note else exhibit.note
            for text in filter(None, (own_note, exhibit.remark) if exhibit.rows else (exhibit.missing,)):
                subjects.setdefault(text, []).append(subject)
        return [
            *sorted({footnote for _, exhibit in self.exhibits for footnote in exhibit.footnotes}),
            *(f"{', '.join(names)}: {text}" if self.has_subjects else text for text, names in subjects.items()),
        ]

    @property
    def columns(self) -> list[Column]:
        """Every exhibit's columns. One that only some have follows the column that it follows there."""
        merged: list[Column] = []
        for _, exhibit in self.exhibits:
            place = 0
            for column in exhibit.columns:
                keys = [known.key for known in merged]
                if column.key in keys:
                    place = keys.index(column.key)
                else:
                    merged.insert(place, column)
                place += 1
        return merged


def sheets_of(document: Document) -> list[Sheet]:
    sheets: dict[tuple[type, str], Sheet] = {}
    taken = {CONTENTS.lower(), "history"}  # Excel reserves the second.
    for section in document.sections:
        for block in section.blocks_for("workbook"):
            if isinstance(block, Notes) and not block.sheet:
                continue
            key = type(block), block.sheet or block.title
            if key not in sheets:
                sheets[key] = Sheet(_free_name(key[1], taken), block.title)
            if isinstance(block, Notes):
                sheets[key].notes.append(block)
            else:
                sheets[key].exhibits.append((block.subject or section.title, block))
    return list(sheets.values())


def _free_name(wanted: str, taken: set[str]) -> str:
    """The nearest name that a spreadsheet allows."""
    plain = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", wanted).strip() or "Sheet"
    name, copy = plain[:_LONGEST_NAME].rstrip(), 1
    while name.lower() in taken:
        copy += 1
        name = f"{plain[: _LONGEST_NAME - len(str(copy)) - 1]} {copy}"
    taken.add(name.lower())
    return name
