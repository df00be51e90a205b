"""`schedule-p capital`. The parser loads this module for every command, so the rest is imported in `main`."""

import argparse
from typing import TYPE_CHECKING

from schedule_p.commands.arguments import add_config, add_format, add_output, add_save_to

if TYPE_CHECKING:
    from schedule_p.commands.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--company", required=True, metavar="CODE", help="a company in the warehouse, by code or name")
    parser.add_argument("--as-of", type=int, metavar="YEAR", help="the statement to use (default: the latest)")
    parser.add_argument(
        "--factors",
        help="a year of the NAIC's factors, a study's name, a CSV file, fitted or fitted_long_run (default: 2025)",
    )
    parser.add_argument("--inputs", metavar="FILE", help="written premium, expenses, growth and loss-sensitive shares")
    parser.add_argument("--expense-ratio", type=float, metavar="RATIO", help="if the inputs give none (default: 0.30)")
    add_format(parser)
    add_output(parser)
    add_save_to(parser, "capital")
    add_config(parser)


def main(args: argparse.Namespace) -> int:
    from schedule_p.commands.result import show

    show(result(args), args, "capital")
    return 0


def result(args: argparse.Namespace) -> "Result":
    from schedule_p.capital.charges import charges_of, with_flags
    from schedule_p.capital.document import capital_document
    from schedule_p.capital.summary import charges_json, summary
    from schedule_p.commands.result import Result
    from schedule_p.layout.saving import file_name
    from schedule_p.settings.file import load_settings
    from schedule_p.warehouse.folder import OutputFolder
    from schedule_p.warehouse.workbench import Workbench

    settings = with_flags(load_settings(args.config), args.factors, args.inputs, args.expense_ratio)
    with Workbench.of_warehouse(OutputFolder(args.output)) as bench:
        charges = charges_of(bench.db, args.company, args.as_of, settings)
    name = file_name(f"company-{charges.company_code}-{charges.statement_year}", "capital")
    return Result(charges_json(charges), summary(charges), capital_document(charges), name, settings.capital.files())
