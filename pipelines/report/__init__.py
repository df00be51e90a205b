"""The HTML report and the workbook of a published database."""

from pathlib import Path


def write_report(database: Path, target: Path) -> None:
    from schedule_p.report.contents import document_of
    from schedule_p.report.layout.page import write_page

    write_page(document_of(database), target)


def write_workbook(database: Path, target: Path) -> None:
    from schedule_p.report.contents import document_of
    from schedule_p.report.layout.workbook import write_xlsx

    write_xlsx(document_of(database), target)
