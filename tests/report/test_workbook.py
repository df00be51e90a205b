"""The workbook's layout."""


def test_contents_link_to_every_sheet(warehouse, book_of):
    sheets = book_of(warehouse).sheets
    links = [cell.hyperlink.location for (cell,) in sheets["Contents"].iter_rows(max_col=1) if cell.hyperlink]
    assert sheets.sheetnames[0] == "Contents"
    assert links == [f"'{name}'!A1" for name in sheets.sheetnames[1:]]


def test_workbook_has_every_exhibit_of_the_page(warehouse, page_of, book_of):
    titles = {sheet["A1"].value for sheet in book_of(warehouse).sheets}
    assert {exhibit.title for exhibit in page_of(warehouse).exhibits} <= titles


def test_every_table_has_a_frozen_header_and_names_its_source(public_warehouse, book_of):
    sheets = book_of(public_warehouse).sheets
    loose = {sheet.title for sheet in sheets if not sheet.freeze_panes}
    assert loose == {
        "Contents",
        "Conclusions",
        "Limits",
        "Credit",
        "Studies compared",
        "Pools",
    }  # The last two are empty.
    assert all(sheet["A2"].value.startswith("Source: ") for sheet in sheets if sheet.freeze_panes)


def test_triangle_is_a_triangle(awkward_warehouse, book_of):
    rows = [row for row in book_of(awkward_warehouse).rows("Paid triangles") if row["Line"] == "B"]
    assert [row["Accident year"] for row in rows] == list(range(1998, 2011))
    for row in rows:
        filled = [age for age in range(12, 121, 12) if row[f"Age, months: {age}"] is not None]
        assert filled == list(range(12, min(12 * (2011 - row["Accident year"]), 120) + 1, 12))


def test_numbers_carry_formats_and_a_flag_leaves_a_number(public_warehouse, book_of):
    book = book_of(public_warehouse)
    factor = book.cells("Factors")[0]
    formats = [factor[heading].number_format for heading in ("Factor", "Risk charge", "Points")]
    assert formats == ["#,##0.000_0", "#,##0.0%_0", "#,##0_0"]
    [flagged] = [row["Paid: Tail"] for row in book.cells("Tails") if row["Line"].value == "F2"]
    assert (flagged.data_type, flagged.number_format) == ("n", '#,##0.000"*"')


def test_each_block_of_link_ratios_starts_a_printed_page(public_warehouse, book_of):
    book = book_of(public_warehouse)
    starts = [row["Line"].row for row in book.cells("Paid link ratios") if row["Accident year"].value == 1988]
    breaks = [one.id + 1 for one in book.sheets["Paid link ratios"].row_breaks.brk]
    # Line F1 starts in 2000, and is short enough to share no page with the 20 years of line D.
    assert breaks == sorted([*starts[1:], 84])
