"""`schedule-p run`: build through Dagster unless nothing has changed, then print the results."""

import argparse
import atexit
import gc
import sys

from schedule_p.commands.summary import summary
from schedule_p.terminal import progress
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.plan import DEFAULT_INPUT, Request
from schedule_p.warehouse.run import Run, open_run


def main(args: argparse.Namespace) -> int:
    build(Request(tuple(args.input), args.public, args.output, args.config, args.rebuild))
    print(summary(OutputFolder(args.output)))
    return 0


def build(request: Request) -> None:
    """Bring a warehouse up to date. Only progress is printed, on standard error."""
    with open_run(request) as run:
        if run.plan.fell_back_to_public:
            progress(f"No filings in {DEFAULT_INPUT}, so this run uses the public CAS Loss Reserve Database.")
        for name, reason in run.plan.ignored:
            progress(f"Passed over {name}: {reason}.")
        if run.is_unchanged:
            progress(f"Nothing has changed since run {run.before.next_run_id - 1}; the warehouse is up to date.")
        else:
            if request.rebuild:
                run.forget_cache()
            _build(run)


def _build(run: Run) -> None:
    new = run.parse_cache.unparsed(run.plan.sources)
    progress(f"Reading {len(new):,} new or changed of {len(run.plan.sources):,} files")
    # Dagster makes many lasting objects, which are not worth collecting, even on exit.
    # It would also hold the interpreter for 5 ms each time a query ends.
    gc.set_threshold(100_000)
    sys.setswitchinterval(0.0005)
    atexit.register(gc.freeze)
    run.start_building()
    from schedule_p.assets.job import execute

    execute(run)
