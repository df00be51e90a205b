"""The `schedule-p` command. Each subcommand's module is imported only when it is asked for."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

import schedule_p
from schedule_p.commands import capital, review, study
from schedule_p.commands.arguments import add_config, add_format, add_output, user_path
from schedule_p.errors import InputError, Problem, RunError, as_run_error
from schedule_p.terminal import progress


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    # Our matrices are small, and between products OpenBLAS's threads spin on cores that other tables could use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the console cannot show must not stop the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with as_run_error():
            if "config" in args:
                from schedule_p.settings.file import load_settings

                # The command reports bad settings itself: for `run` they are a failure to record.
                with suppress(InputError):
                    load_settings(args.config).resources.limit_threads()
            status = _run_command(args)
            sys.stdout.flush()
            return status
    except RunError as error:
        progress(f"error: {error}")
        return error.exit_status
    except KeyboardInterrupt:
        progress("Interrupted.")
        return 1
    except BrokenPipeError:
        # The reader, such as head, has what it wanted. Python would complain again as it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _run_command(args: argparse.Namespace) -> int:
    try:
        return int(importlib.import_module(f"schedule_p.commands.{args.command}").main(args))
    except Exception as error:
        if type(error).__name__ == "CatalogException":
            from schedule_p.warehouse.subjects import why_absent

            if cause := why_absent(error):
                raise InputError(Problem(str(getattr(args, "output", "")), cause)) from None
        raise


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="schedule-p",
        description="Industry triangles, tails, RBC underwriting risk and reserve reviews from Schedule P filings.",
        epilog="Exit status: 0 done, 2 bad input or settings, 1 anything else.",
    )
    parser.add_argument("--version", action="version", version=f"schedule-p {schedule_p.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")

    run = command("run", "build and publish the warehouse, then print the main results")
    run.add_argument(
        "--input",
        action="append",
        default=[],
        type=user_path,
        metavar="PATH",
        help="a file or folder of filings; may be repeated (default: data_raw, or the public data if that is empty)",
    )
    run.add_argument("--public", action="store_true", help="use the public CAS database, alone or beside --input")
    add_output(run)
    add_config(run)
    run.add_argument("--rebuild", action="store_true", help="read every file again, even if nothing has changed")
    run.add_argument("--accept", action="store_true", help="publish the run that [checks] held back")
    run.add_argument(
        "--subjects",
        type=lambda names: tuple(name.strip().lower() for name in names.split(",")),
        default=(),
        metavar="NAME,...",
        help="publish only these subjects, such as calibration, and what they need (default: all)",
    )
    run.add_argument("--replace", action="store_true", help="let --subjects replace a warehouse that has more")

    status = command("status", "say how the last run went, and exit with 1 if the warehouse needs attention")
    status.add_argument("--max-age", type=float, metavar="HOURS", help="the oldest that the last success may be")
    add_format(status)
    add_output(status)

    sql = command("sql", "query the published database, read-only")
    sql.add_argument("query", metavar="QUERY", help='DuckDB SQL, such as "from premium_risk_factors" or "show tables"')
    add_output(sql)
    add_config(sql)
    sql.add_argument("--format", choices=("table", "csv", "json"), default="table", help="(default: table)")

    check = command("check", "say what each file is read as and what is wrong with it")
    check.add_argument("paths", nargs="+", type=user_path, metavar="PATH", help="files or folders")
    add_config(check)

    template = command("template", "write example input files and a commented settings file")
    template.add_argument("directory", type=user_path, metavar="DIR")
    template.add_argument("--review", action="store_true", help="write triangles to review, in place of filings")

    diff = command("diff", "show what changed between two runs, and why")
    diff.add_argument("first", nargs="?", type=int, metavar="RUN", help="a run_id (default: the run before the last)")
    diff.add_argument("second", nargs="?", type=int, metavar="RUN", help="a run_id (default: the last run)")
    add_output(diff)

    review.add_arguments(command("review", "review your own triangles against the benchmarks"))
    capital.add_arguments(command("capital", "work out a company's RBC charges for reserve and premium risk"))
    study.add_arguments(command("study", "explain, compare, export or verify a calibration study"))
    return parser
