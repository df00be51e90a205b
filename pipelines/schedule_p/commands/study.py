"""`schedule-p study`. The parser loads this module for every command, so the rest is imported where it is used."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schedule_p.commands.arguments import add_config, add_format, add_output, add_save_to, user_path
from schedule_p.terminal import printable, text_table

if TYPE_CHECKING:
    from schedule_p.commands.result import Result
    from schedule_p.layout.model import Document

FOLDER = "studies"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")

    explain = action("explain", "show how one factor was reached, and how far it can be trusted")
    explain.add_argument("--lob", required=True, help="an RBC line of business, such as D")
    explain.add_argument("--risk", choices=("premium", "reserve"), default="premium", help="(default: premium)")
    explain.add_argument("--study", default="baseline", metavar="NAME", help="(default: baseline)")

    compare = action("compare", "show two sets of factors, the walk between them and the impact on charges")
    compare.add_argument("before", metavar="A", help="a study, current (the 2007 method) or a year of the NAIC's")
    compare.add_argument("after", metavar="B", help="the same; changes are from A to B")
    for each in (explain, compare):
        add_format(each)
        add_output(each)
        add_save_to(each, FOLDER)

    export = action("export", "put a study, its results and the filing data that it needs in one file")
    export.add_argument("study", metavar="NAME", help="a study of the warehouse, such as baseline")
    export.add_argument(
        "file", type=user_path, metavar="FILE.zip", help="it will hold filing data, which may be licensed"
    )
    add_output(export)
    for each in (explain, compare, export):
        add_config(each)
        each.epilog = "A study's settings are those of the last run. Of --config, only [resources] counts here."

    verify = action("verify", "work an exported study out again from its file alone, and compare the results")
    verify.add_argument("file", type=user_path, metavar="FILE.zip")
    verify.epilog = "Exit status: 0 the results agree, 1 they differ, 2 the file is refused."


def main(args: argparse.Namespace) -> int:
    from schedule_p.commands.result import show

    if args.action == "verify":
        return _verify(args)
    if args.action == "export":
        _export(args)
    elif args.action == "explain":
        show(explanation(args.output, args.study, args.risk, args.lob), args, FOLDER)
    else:
        show(comparison(args.output, args.before, args.after), args, FOLDER)
    return 0


def explanation(warehouse: Path, study: str, risk: str, lob: str) -> "Result":
    from schedule_p.studies.documents import explanation_document
    from schedule_p.studies.explain import explain
    from schedule_p.studies.factors import open_studies

    with open_studies(warehouse) as bench:
        explained = explain(bench, study, risk, lob)
        document = explanation_document(bench, explained)
    return _result(explained.as_json(), document, f"{study}-{risk}-{explained.factor['lob']}")


def comparison(warehouse: Path, before: str, after: str) -> "Result":
    from schedule_p.studies.compare import compare
    from schedule_p.studies.documents import comparison_document
    from schedule_p.studies.factors import open_studies

    with open_studies(warehouse) as bench:
        compared = compare(bench, before, after)
        document = comparison_document(bench, compared)
    return _result(compared.as_json(), document, f"{before}-to-{after}")


def _result(data: dict[str, Any], document: "Document", name: str) -> "Result":
    from schedule_p.commands.result import Result
    from schedule_p.layout.saving import file_name
    from schedule_p.layout.text import as_text

    return Result(data, as_text(document), document, file_name(name, "study"))


def _export(args: argparse.Namespace) -> None:
    from schedule_p.studies.export import LICENCE_NOTICE, export
    from schedule_p.studies.factors import open_studies

    with open_studies(args.output) as bench:
        sha256 = export(bench, args.study, args.file)
    print(printable(f"Study {args.study} is in {args.file}.\nSHA-256: {sha256}\n{LICENCE_NOTICE}"))


def _verify(args: argparse.Namespace) -> int:
    from schedule_p.studies.verify import verify

    checked = verify(args.file)
    made = checked.manifest
    worked_out = f"{sum(checked.rows.values()):,} rows of {len(checked.rows)} tables were worked out again"
    if checked.differences:
        lines = [f"Study {made.study} is NOT verified: {worked_out}, and these differ.", *checked.differences, ""]
    else:
        lines = [f"Study {made.study} is verified: {worked_out} from the bundle alone, and all agree."]
        lines += ["", *_factor_lines(checked.factors, made.split_lobs), ""]
    lines += [
        f"It is from run {made.run_id} of schedule-p {made.version}, {made.finished_at[:10]}.",
        f"SHA-256: {checked.sha256}",
        *checked.remarks,
    ]
    print(printable("\n".join(lines)))
    return 1 if checked.differences else 0


def _factor_lines(factors: list[dict[str, Any]], split_lobs: list[str]) -> list[str]:
    from schedule_p.report.wording import FRAGILE, SPLIT

    used = set()

    def shown(factor: float | None, is_fragile: bool | None, is_split: bool = False) -> str:
        if factor is None:
            return ""
        marks = [mark for mark, applies in ((FRAGILE, is_fragile), (SPLIT, is_split)) if applies]
        used.update(marks)
        return f"{''.join(mark.symbol for mark in marks)}{factor:.3f}"

    rows = [
        [row["lob"], shown(row["prf"], row["fragile"]), shown(row["rrf"], row["fragile_rrf"], row["lob"] in split_lobs)]
        for row in factors
    ]
    table = text_table(["lob", "premium risk factor", "reserve risk factor"], rows, "lrr")
    return [table, *(f"{mark.symbol} {mark.meaning}" for mark in sorted(used))]
