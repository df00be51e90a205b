"""`schedule-p review`. The parser loads this module for every command, so the rest is imported in `main`."""

import argparse
import re
from typing import TYPE_CHECKING

from schedule_p.commands.arguments import add_config, add_format, add_output, add_save_to, user_path

if TYPE_CHECKING:
    from schedule_p.commands.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    book = parser.add_mutually_exclusive_group(required=True)
    book.add_argument(
        "file",
        nargs="?",
        type=user_path,
        metavar="FILE",
        help="triangles and premium, or a listing of claims, in CSV, a workbook or a PDF; or a company's code",
    )
    book.add_argument("--company", metavar="CODE", help="review a company in the warehouse")
    parser.add_argument(
        "--line", help="the Schedule P line to compare with, such as D; of a company's lines, the one to review"
    )
    parser.add_argument("--as-of", type=int, metavar="YEAR", help="review as at this year-end (default: the latest)")
    parser.add_argument(
        "--measure",
        choices=("paid", "reported", "incurred", "incurred_with_ibnr", "case_reserves", "alae"),
        help="what the triangles hold, where the file does not say",
    )
    parser.add_argument("--incremental", action="store_true", help="the amounts are increments, not cumulative")
    parser.add_argument("--sheet", action="append", default=[], metavar="NAME", help="read this sheet; may be repeated")
    parser.add_argument(
        "--write-map", type=user_path, metavar="MAP", help="write how the file is read, as TOML to edit"
    )
    parser.add_argument("--map", type=user_path, metavar="MAP", help="read the file by this map, with no guessing")
    parser.add_argument("--limit", type=_amount, metavar="AMOUNT", help="cap each claim of a listing at this amount")
    parser.add_argument(
        "--peers",
        metavar="CODE,...",
        help="take these companies as the benchmark; or nearest, or nearest:N, for those nearest in size",
    )
    parser.add_argument("--discount", type=_rate, metavar="RATE", help="give present values at this rate, such as 0.04")
    parser.add_argument("--previous", type=user_path, metavar="FILE", help="an earlier review's JSON, to compare with")
    add_format(parser)
    add_output(parser, "the warehouse with the benchmarks")
    add_save_to(parser, "reviews")
    add_config(parser)


def _amount(text: str) -> float:
    """Commas are taken only between groups of three digits, so that a decimal comma is not misread."""
    try:
        return float(text.replace(",", "") if re.fullmatch(r"\d{1,3}(,\d{3})+", text) else text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give an amount, such as 250000 or 250,000, not {text!r}") from None


def _rate(text: str) -> float:
    try:
        rate = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        rate = -1
    if not 0 <= rate < 0.5:
        raise argparse.ArgumentTypeError(f"give a yearly rate from 0 to below 0.5, such as 0.04 or 4%, not {text!r}")
    return rate


def main(args: argparse.Namespace) -> int:
    from schedule_p.commands.result import show
    from schedule_p.review.request import FOLDER

    show(result(args), args, FOLDER)
    return 0


def result(args: argparse.Namespace) -> "Result":
    from schedule_p.commands.result import Result
    from schedule_p.readers.triangles.hints import Hints
    from schedule_p.review.output.as_json import review_json
    from schedule_p.review.output.document import review_document
    from schedule_p.review.output.summary import summary
    from schedule_p.review.request import Request, requested_review
    from schedule_p.settings.file import settings_path

    hints = Hints(args.measure, args.incremental, tuple(args.sheet), map=args.map, write_map=args.write_map)
    request = Request(
        args.file,
        args.company,
        args.line,
        args.as_of,
        args.output,
        args.config,
        hints,
        args.previous,
        limit=args.limit,
        peers=args.peers,
        discount=args.discount,
    )
    review, name = requested_review(request)
    settings_file = path.name if (path := settings_path(args.config)) else None
    sources = [path for path in (args.file, args.previous) if path]
    return Result(
        review_json(review), summary(review, settings_file), review_document(review, settings_file), name, sources
    )
