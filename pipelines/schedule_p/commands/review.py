"""`schedule-p review`. The parser loads this module for every command, so the rest is imported in `main`."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    book = parser.add_mutually_exclusive_group(required=True)
    book.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="triangles and premium, wide or long, in CSV or XLSX; or the code of a company in the warehouse",
    )
    book.add_argument("--company", metavar="CODE", help="review a company in the warehouse")
    parser.add_argument(
        "--line", help="the Schedule P line to compare with, such as D; of a company's lines, the one to review"
    )
    parser.add_argument("--as-of", type=int, metavar="YEAR", help="review as at this year-end (default: the latest)")
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("warehouse"),
        metavar="DIR",
        help="the warehouse with the benchmarks; the review is written to DIR/reviews (default: warehouse)",
    )
    parser.add_argument("--config", type=Path, metavar="FILE", help="settings (default: schedule-p.toml if it exists)")


def main(args: argparse.Namespace) -> int:
    from schedule_p.review.document import review_document
    from schedule_p.review.request import requested_review, write_review
    from schedule_p.review.summary import summary
    from schedule_p.settings.file import settings_path
    from schedule_p.terminal import printable

    review, name = requested_review(args.file, args.company, args.line, args.as_of, args.output, args.config)
    settings_file = path.name if (path := settings_path(args.config)) else None
    document = review_document(review, settings_file)
    page, workbook = write_review(document, name, args.output, args.file)
    print(summary(review, settings_file))
    print(printable(f"\nReport:   {page}\nWorkbook: {workbook}"))
    return 0
