"""The HTML report and the workbook of a published database."""

from pathlib import Path


def write_report(database: Path, target: Path) -> None:
    from schedule_p.layout.page import write_page
    from schedule_p.report.contents import document_of

    write_page(document_of(database), target)


def write_workbook(database: Path, target: Path) -> None:
    from schedule_p.layout.workbook import write_xlsx
    from schedule_p.report.contents import document_of

    write_xlsx(document_of(database), target)
