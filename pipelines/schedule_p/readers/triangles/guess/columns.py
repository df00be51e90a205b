"""What each column of a table is for, before any amount is read."""

import re
from collections import defaultdict
from functools import cached_property
from itertools import pairwise, product

from schedule_p.errors import InputError
from schedule_p.readers.labels.labels import words
from schedule_p.readers.triangles import labels, periods
from schedule_p.readers.triangles.follow.figures import filled_down
from schedule_p.readers.triangles.guess.headers import Table, key_of
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.pages.page import Page, is_figure, is_prior


class Columns:
    """Which columns are keys, and which are `runs` of ages. `lines` are the rows that have an origin."""

    def __init__(self, table: Table, page: Page, hints: Hints) -> None:
        self.table, self.page, self.hints = table, page, hints
        self.headers = {column: cell.text for column, cell in table.header.cells.items() if column != table.origin}
        self.keys = {column: key_of(header, hints) for column, header in self.headers.items()}
        self.evidence: list[str] = []
        self.notes: list[str] = []
        self._texts: dict[int, set[str]] = {}
        self.fill_down = self._is_pivot()
        filled = [table.origin, *self.keyed("segment"), *self.keyed("line"), *self.keyed("measure")]
        self.body = filled_down(list(table.body), filled) if self.fill_down else table.body
        self.lines = [line for line in self.body if table.is_origin(line)]
        # The end of the origin period may look like a valuation date, but there is only one for each origin.
        dates = sorted(self.keyed("year_end"), key=lambda column: not self._varies_within_origins(column))
        self.age_column = next(iter(self.keyed("age") + dates + self.keyed("accident_year")), None)
        ages = {column: periods.age_of(labels.beside_age(header)[1]) for column, header in self.headers.items()}
        self.runs = _runs({column: age for column, age in ages.items() if age is not None})
        if self.runs and self.age_column not in self.keyed("age") + self.keyed("year_end"):
            self.age_column = None
        elif self.age_column is not None:
            self.runs = []
        else:
            self.age_column = next(filter(self._counts_ages, self.headers), None)
        self.measure_column = next(filter(self._names_measures, self.headers), None)
        self.segment_columns = self._segment_columns()

    def keyed(self, key: str) -> list[int]:
        return [column for column, own in self.keys.items() if own == key]

    def texts(self, column: int) -> set[str]:
        if column not in self._texts:
            self._texts[column] = {text for line in self.lines if (text := line.text(column))}
        return self._texts[column]

    def _varies_within_origins(self, column: int) -> bool:
        pairs = {(line.text(self.table.origin), line.text(column)) for line in self.lines}
        return len(pairs) > len(self.texts(self.table.origin))

    def _is_pivot(self) -> bool:
        """A pivot table writes a label once, and leaves it blank in the rows that share it."""
        # A row with no origin of its own is known by its age, or by the name of its measure.
        marks = self.keyed("age") + self.keyed("year_end")
        marks += [
            at for at in self.headers if sum(bool(labels.measure_of(x.text(at))) for x in self.table.body[:4]) > 1
        ]
        rows = [line for line in self.table.body if self.table.is_origin(line) or any(at in line.cells for at in marks)]
        named = [*self.keyed("segment"), *self.keyed("line"), *self.keyed("measure")]
        for column in [*named, *([self.table.origin] if marks else [])]:
            texts = [line.text(column) for line in rows]
            if (
                texts
                and texts[0]
                and 3 * texts.count("") > len(texts)
                and not any(a == b != "" for a, b in pairwise(texts))
            ):
                self.evidence.append("labels are written once and then left blank, as in a pivot table")
                return True
        return False

    def _counts_ages(self, column: int) -> bool:
        """Under a header that is not known, values that go up in even steps within every origin."""
        if self.hints.meaning_of(self.headers[column]):
            return False
        by_origin: dict[str, set[int]] = defaultdict(set)
        for line in self.lines:
            if (age := periods.age_of(line.text(column))) is None:
                return False
            by_origin[line.text(self.table.origin)].add(age.month if isinstance(age, periods.Date) else age)
        steps = [later - earlier for ages in by_origin.values() for earlier, later in pairwise(sorted(ages))]
        is_index = len(self.texts(column)) == len(self.lines)
        if (
            len(steps) < 3
            or set(steps) not in ({1}, {3}, {6}, {12})
            or is_index
            or labels.names_figures(self.headers[column])
        ):
            return False
        self.evidence.append(f"column {self.headers[column]!r} goes up in even steps within each origin, as ages do")
        return True

    def _names_measures(self, column: int) -> bool:
        if self.hints.meaning_of(self.headers[column]) == "measure":
            return True
        texts = self.texts(column) if self.keys[column] in ("measure", None) else set()
        named = [
            text for text in texts if not is_figure(text) and (labels.measure_of(text) or self.hints.meaning_of(text))
        ]
        return bool(named) and bool(self.runs or self.keyed("amount"))

    def _segment_columns(self) -> list[int]:
        """Those headed so, and any other column of names without which two rows would be for the same cell."""
        columns = [column for column in self.keyed("segment") if self.texts(column)]
        fixed = [self.table.origin, self.age_column, self.measure_column, *self.keyed("line")]

        def distinct(more: list[int]) -> int:
            used = [column for column in (*fixed, *more) if column is not None]
            return len({tuple(map(line.text, used)) for line in self.lines})

        for column, header in self.headers.items():
            if (
                column in (*fixed, *columns)
                or self.keys[column] not in (None, "measure")
                or self.hints.meaning_of(header)
            ):
                continue
            is_names = not any(is_figure(text) or periods.is_dated(text) for text in self.texts(column))
            if is_names and distinct([*columns, column]) >= 1.5 * distinct(columns) > 0:
                columns.append(column)
                if not labels.says("view_header", header):
                    self.notes.append(f"column {header!r} tells the rows apart, so it is taken to name segments")
        return columns

    @property
    def has_views(self) -> bool:
        """Its segments are scenarios or the like."""
        return any(labels.says("view_header", self.headers[column]) for column in self.segment_columns)

    @property
    def has_undeclared_segments(self) -> bool:
        """A column tells its rows apart, under a header that does not say that they are parts of one book."""
        headers = [self.headers[column] for column in self.segment_columns if self.keys[column] != "segment"]
        return not all(labels.says("parts_header", header) for header in headers)

    def refuse_other_files(self) -> None:
        compact = {words(header).replace(" ", ""): column for column, header in self.headers.items()}
        if "grcode" in compact and len(self.texts(compact["grcode"])) > 1:
            cause = (
                "is a file of the CAS Loss Reserve Database, with many companies; load it with "
                "schedule-p run --input FILE, and then use schedule-p review --company CODE"
            )
            raise InputError(self.page.problem(cause))

    def cells_of(self, span: tuple[int, int], is_triangle: bool) -> dict[tuple[str, str], bool]:
        """Each origin and age as written, and whether it has an amount other than zero."""
        if not is_triangle:
            # A column with few amounts does not show how the table counts its ages.
            return self._aged_rows
        cells: dict[tuple[str, str], bool] = defaultdict(bool)
        for line, column in product(self.lines, range(span[0], span[1] + 1)):
            if column in line.cells:
                is_filled = bool(self.page.numbers[line.text(column)].value)
                cells[line.text(self.table.origin), self.headers.get(column, "")] |= is_filled
        return cells

    @cached_property
    def _aged_rows(self) -> dict[tuple[str, str], bool]:
        amounts = [at for at, key in self.keys.items() if key in (None, "amount") and at != self.age_column]
        amounts = [at for at in amounts if labels.measure_of(self.headers[at]) != "premium"]
        rows: dict[tuple[str, str], bool] = {}
        age = -1 if self.age_column is None else self.age_column
        for line in self.lines:
            if not rows.get(key := (line.text(self.table.origin), line.text(age))):
                rows[key] = any(self.page.numbers[line.cells[at].text].value for at in amounts if at in line.cells)
        return rows

    def rows_for(self, columns: list[int]) -> tuple[int, int]:
        """The first and last line. One with figures that adjoins the origins is taken in, so that it is not lost."""
        first, last = self.lines[0].number, self.lines[-1].number
        for line in self.body:
            label = line.text(self.table.origin)
            if first <= line.number <= last or not any(is_figure(line.text(column)) for column in columns):
                continue
            is_aside = any(labels.says("summary_row", cell.text) for cell in line.cells.values()) or is_prior(label)
            if is_aside or labels.names_figures(label) or labels.says("foot_of_table", label):
                continue
            if line.number < first:
                first = line.number
            elif line.number == last + 1 and (self.age_column in line.cells or re.search(r"\d{3}", label)):
                last = line.number
        return first, last

    def span_of(self, run: list[int]) -> tuple[int, int]:
        """The first and last column. One that goes on with the triangle's shape is taken in, whatever its heading."""

        def count(column: int) -> int:
            return sum(is_figure(line.text(column)) for line in self.lines)

        def is_free(column: int) -> bool:
            header = self.headers.get(column, "")
            is_used = column == self.table.origin or any(column in each for each in self.runs)
            is_named = labels.names_figures(header) or self.hints.meaning_of(header) or self.keys.get(column)
            return bool(count(column)) and not is_used and not is_named

        first, last = run[0], run[-1]
        if is_free(first - 1) and count(first - 1) != count(first):
            first -= 1
        if is_free(last + 1) and count(last) < len(self.lines):
            if isinstance(periods.age_of(self.headers[last]), periods.Date):
                last += count(last + 1) > count(last)
            else:
                last += count(last + 1) < count(last) or count(last + 1) == count(last) == count(last - 1)
        return first, last

    def unheaded_run(self) -> list[int]:
        """Columns that each have one figure fewer than the last, under headings that are no ages."""
        if self.runs or self.age_column is not None or self.table.is_on_its_side:
            return []
        run: list[int] = []
        for column, header in self.headers.items():
            count = sum(is_figure(line.text(column)) for line in self.lines)
            is_named = labels.names_figures(header) or periods.interval_of(header) or self.hints.meaning_of(header)
            if run and column == run[-1] + 1 and count == len(self.lines) - len(run) > 0 and not is_named:
                run.append(column)
            elif len(run) < 3:
                run = [column] if count == len(self.lines) and not is_named else []
        return run if len(run) > 2 else []

    def side_heading(self, column: int) -> str:
        """A 10-K heads its IBNR in many rows, the last of which may be a year."""
        header = self.headers[column]
        is_beside = self.runs and column > self.runs[0][-1] and periods.is_dated(self.headers[self.runs[0][0]])
        if not is_beside or labels.measure_of(header) == "premium":
            return header
        over = (line.text(column) for line in reversed(self.table.above))
        return " ".join([*(text for text in over if text not in header), header])


def _runs(ages: dict[int, int | periods.Date]) -> list[list[int]]:
    """The columns of each triangle. Another one begins where an age comes again, and has more than one."""
    runs: list[list[int]] = []
    for column, age in ages.items():
        if not runs or age in (ages[each] for each in runs[-1]):
            runs.append([])
        runs[-1].append(column)
    return [run for run in runs if run is runs[0] or len(run) > 1]
