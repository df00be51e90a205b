"""Account for every figure of a file: what was taken as what, and what was passed over."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from schedule_p.errors import InputError
from schedule_p.methods.triangles.reading import Calendar, PassedOver, Taken, place_of
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.faults import Kind
from schedule_p.readers.triangles.follow.figures import Entry, is_origin
from schedule_p.readers.triangles.follow.segments import Source, Whose
from schedule_p.readers.triangles.maps import LOSSES, Block, Map
from schedule_p.readers.triangles.pages.page import Area, Axis, Cell, Page, ages_from, is_figure, is_prior, staircase


def calendar_of(sources: Sequence[Source], log: Log) -> Calendar:
    first, *others = [source for source in sources if source.block.amount in LOSSES and source.figures.entries]
    calendar = first.figures.calendar
    for other in others:
        if other.figures.calendar[2:] != calendar[2:]:
            cause = f"{other.place} and {first.place} do not have the same kind of years"
            raise InputError(other.figures.fault(Kind.SHAPE, cause).problem)
    if calendar.kind != "accident":
        log.note(None, f"{calendar.kind} years are taken as accident years, so the benchmarks may not fit them")
    for _, figures in sources:
        for note in figures.notes:
            log.note(figures.sheet, note)
    return calendar


def taken(sources: Sequence[Source], names: Sequence[dict[Whose, str]], valuation: int) -> list[Taken]:
    """A block is listed once for each span of years that its segments have."""
    found = []
    for (block, figures), own in zip(sources, names, strict=True):
        by_name: dict[str, list[Entry]] = defaultdict(list)
        for entry in [e for e in figures.entries if (e.end or 0) <= valuation] or figures.entries:
            by_name[own[entry.segment, entry.line]].append(entry)
        spans: dict[tuple[int, int], list[str]] = defaultdict(list)
        for name, entries in by_name.items():
            spans[min(e.start for e in entries) // 12, max(e.start for e in entries) // 12].append(name)
        for years, segments in spans.items() if not block.unsettled else ():
            ages = [e.end - e.start for name in segments for e in by_name[name] if e.end and block.measure != "premium"]
            found.append(
                Taken(
                    figures.sheet,
                    figures.range,
                    block.title,
                    block.measure.removesuffix("_with_ibnr"),
                    block.basis == "incremental",
                    tuple(filter(None, segments)),
                    years,
                    (min(ages), max(ages)) if ages else None,
                    block.measure == "incurred_with_ibnr",
                )
            )
    return found


def ignored(chart: Map, pages: Mapping[str, Page]) -> list[PassedOver]:
    return [_ignored(block, pages[block.sheet]) for block in chart.block if not block.is_read]


def _ignored(block: Block, page: Page) -> PassedOver:
    return PassedOver(page.sheet_at(block.area.top), block.cells, block.title, block.reason or "the map ignores it")


def passed_over(chart: Map, pages: Mapping[str, Page]) -> tuple[list[PassedOver], list[str]]:
    """Everything that was not read, and a warning for each part of it that may be losses."""
    found = [*ignored(chart, pages), *(PassedOver(name, "", "", why) for name, why in chart.skip_sheets.items())]
    warnings = [
        f"passed over {_ignored(block, pages[block.sheet])}"
        for block in chart.block
        if block.warn and not block.is_read
    ]
    for name, page in pages.items():
        blocks = [block for block in chart.block if block.sheet == name]
        for rows in strays(page, blocks):
            area = Area.around(cell for row in rows for cell in row)
            # Other words in a row of figures may be a claimant's name.
            texts = (cell.text for cell in page.rows[area.top].cells.values() if not is_figure(cell.text))
            label = next((text for text in texts if labels.names_figures(text) or labels.says("summary_row", text)), "")
            found.append(PassedOver(page.sheet_at(area.top), str(area), label, "totals, factors or other workings"))
            if holds_a_triangle(page, rows):
                place = place_of(page.sheet_at(area.top), str(area), label)
                warnings.append(f"passed over {place}, which has the shape of a triangle of losses")
        warnings += [warning for block in blocks if block.amount in LOSSES for warning in _runs_on(page, block, blocks)]
    return found, warnings


def strays(page: Page, blocks: Sequence[Block]) -> Iterator[list[list[Cell]]]:
    """Each stretch of rows with figures that belong to no block, and label none."""
    covered: dict[int, set[int]] = defaultdict(set)
    for block in blocks:
        area, texts = block.area, (block.origins, block.ages, block.names, *block.segments, *block.lines)
        axes = [Axis.of(text) for text in texts if text]
        columns = {*area.columns, *(axis.at for axis in axes if axis.is_column)}
        for line in [*page.above(area.top, 1 if block.origins else 0), *page.between(area.top, area.bottom)]:
            covered[line.number] |= columns
        for axis in (axis for axis in axes if not axis.is_column):
            covered[axis.at] |= columns
    left = (
        [cell for column, cell in line.cells.items() if column not in covered[line.number] and is_figure(cell.text)]
        for line in page.lines
    )
    return (list(rows) for has_figures, rows in groupby(left, key=bool) if has_figures)


def holds_a_triangle(page: Page, rows: Sequence[list[Cell]]) -> bool:
    """Link ratios have the shape too, but are small."""
    sizes = sorted(abs(page.numbers[cell.text].value or 0) for row in rows for cell in row[1:])
    return staircase(rows) is not None and sizes[len(sizes) // 2] > 10 and "%" not in rows[len(rows) // 2][-1].text


def _runs_on(page: Page, block: Block, blocks: Sequence[Block]) -> Iterator[str]:
    """A map with fixed cells may be older than the file."""
    area, beyond = block.area, []
    if block.origins and (origins := Axis.of(block.origins)).is_column:
        beyond += [page.cell(row, area.left) for row in (area.top - 1, area.bottom + 1)]
        beyond = [
            c for c in beyond if is_origin(label := page.cell(c.row, origins.at).text, block) and not is_prior(label)
        ]
    ages = Axis.of(block.ages) if block.ages else None
    if ages and not ages.is_column and ages.at in page.rows and ages_from(page.rows[ages.at], area.right):
        beyond += [page.cell(line.number, area.right + 1) for line in page.between(area.top, area.bottom)][:1]
    for cell in beyond:
        areas = (each.area for each in blocks)
        if is_figure(cell.text) and not any(a.top <= cell.row <= a.bottom and cell.column in a.columns for a in areas):
            place = place_of(page.sheet_at(area.top), block.cells, block.title)
            yield f"the table runs on past {place}, to {Area.around([cell])}; the map leaves that part out"
