"""What the report and the workbook hold, in order."""

from pathlib import Path

from schedule_p.report.layout.formats import Format
from schedule_p.report.layout.model import Chart, Column, Document, Exhibit, Section, Series
from schedule_p.warehouse.connection import open_read_only


def document_of(database: Path) -> Document:
    with open_read_only(database) as db:
        rows = db.sql("from premium_risk_factors where study = 'baseline' order by lob").to_arrow_table().to_pylist()
    columns = [Column("lob", "Line"), Column("prf", "Factor", Format.FACTOR), Column("points", "Points", Format.AMOUNT)]
    chart = Chart("lob", [Series("Factor", "prf", "dots")], horizontal=True)
    factors = Exhibit("Premium risk factors", "premium_risk_factors", columns, rows, chart=chart)
    return Document("Schedule P benchmarks", [Section("Summary", [factors])])
