"""`schedule-p run`: build through Dagster, then print the results."""

import argparse
import os
import uuid
from typing import TYPE_CHECKING

from schedule_p.commands.summary import summary
from schedule_p.engine.disk import remove
from schedule_p.errors import HeldError
from schedule_p.terminal import progress
from schedule_p.warehouse.attempts import watched
from schedule_p.warehouse.copying import copy_published
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.journal import Starter
from schedule_p.warehouse.plan import USES_PUBLIC_DATA, Request
from schedule_p.warehouse.run import open_run


def main(args: argparse.Namespace) -> int:
    request = Request(
        tuple(args.input),
        args.public,
        args.output,
        args.config,
        args.rebuild,
        accept=args.accept,
        subjects=args.subjects,
        replace=args.replace,
    )
    build(request, os.environ.get("DAGSTER_HOME"), by="command")
    print(summary(OutputFolder(args.output)))
    return 0


def build(request: Request, dagster_home: str | None = None, by: Starter = "python") -> None:
    """Bring a warehouse up to date. Only progress is printed, on standard error."""
    run_id = str(uuid.uuid4())
    with watched(request, run_id, by), open_run(request, run_id) as run:
        # With no instance to tell, an unchanged warehouse needs no Dagster.
        if run.is_unchanged and not dagster_home:
            if not request.public and not run.before.has_own_files:
                progress(USES_PUBLIC_DATA)
            for name, reason in run.plan.ignored:
                progress(f"Passed over {name}: {reason}.")
            progress(f"Nothing has changed since run {run.before.next_run_id - 1}; the warehouse is up to date.")
            if news := copy_published(run):
                progress(news)
            return
        if TYPE_CHECKING:
            from assets.command_line import execute
        else:
            from schedule_p.assets.command_line import execute
        try:
            execute(run, run_id, dagster_home)
        except BaseException as error:
            # A held result stays, to be reviewed.
            if not isinstance(error, HeldError):
                remove(run.output.drafts)
            raise
        remove(run.output.drafts)
