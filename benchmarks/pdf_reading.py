"""Reading a statement, against pypdfium2 extracting its text. Both are timed in one process, after the imports.

python benchmarks/pdf_reading.py [STATEMENT.pdf] [--runs 9]     with no file, an invented statement of 110 pages
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pypdfium2
from statement_pdfs import STYLES, invent, statement_pdf

from schedule_p.readers.files.sources import find_sources
from schedule_p.readers.statements.ingest import read_source
from schedule_p.settings import Settings


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def extract_text(path: Path) -> list[str]:
    with pypdfium2.PdfDocument(path) as document:
        return [page.get_textpage().get_text_range() for page in document]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("statement", nargs="?", type=Path)
    parser.add_argument("--runs", type=int, default=9)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, path = Path(name), given.statement or Path(name, "statement.pdf")
        if not given.statement:
            path.write_bytes(statement_pdf(invent(), STYLES["leaders"], other_pages=100))
        [source], settings = find_sources([path]).sources, Settings()
        jobs = (lambda: extract_text(path), lambda: read_source(source, settings, folder))
        rounds = [[seconds(job) for job in jobs] for _ in range(given.runs + 1)][1:]
    text, reading = map(statistics.median, zip(*rounds, strict=True))
    print(f"Text alone: {text:.3f} s\nReading: {reading:.3f} s\nReading over text: {reading / text:.2f}")


if __name__ == "__main__":
    main()
