"""What a warehouse holds before a run, and whether the run may replace it."""

from dataclasses import dataclass

import duckdb

from schedule_p.errors import RunError
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.folder import PUBLISHED, OutputFolder
from schedule_p.warehouse.history import NewerFormatError, Record, last_run, recorded_ids
from schedule_p.warehouse.plan import Plan
from schedule_p.warehouse.publication import is_whole


@dataclass(frozen=True)
class PublishedState:
    last_run: Record | None
    next_run_id: int
    is_whole: bool
    has_own_files: bool

    def is_result_of(self, plan: Plan) -> bool:
        return self.is_whole and self.last_run is not None and self.last_run.fingerprint == plan.fingerprint


def published_state(output: OutputFolder) -> PublishedState:
    """Refuses a newer format, and files in the way that are not ours."""
    last = last_run(output)
    ids = [*recorded_ids(output), last.run_id] if last else []
    has_own_files = last is not None and not all(source["is_public"] for source in last.sources)
    if output.database.exists():
        try:
            with open_published(output) as db:
                [(last_id, has_own_files)] = db.execute(
                    "select (select max(run_id) from runs), (select bool_or(not is_public) from source_files)"
                ).fetchall()
                ids.append(last_id)
        except NewerFormatError:
            raise
        except (RunError, duckdb.Error) as error:
            # With a record beside it, a database that cannot be read is ours, and is built again.
            if not last:
                raise RunError(f"{error} Move {output.database} away, or give --output another folder.") from None
    elif not last and (foreign := [name for name in PUBLISHED if (output.root / name).exists()]):
        raise RunError(
            f"{output.root / foreign[0]} was not written by schedule-p, and a run would replace it. "
            "Move it, or give --output another folder."
        )
    whole = last is not None and is_whole(output, last.run_id)
    return PublishedState(last, max(ids, default=0) + 1, whole, has_own_files)
