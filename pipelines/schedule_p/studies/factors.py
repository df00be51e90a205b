"""What the `study` commands share in opening a warehouse and naming a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from schedule_p.errors import InputError, Problem
from schedule_p.settings import Settings
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.workbench import Workbench

Row = dict[str, Any]
# A warehouse without these is from a version before the `study` commands, or was built for some subjects only.
_TABLES = ("factor_walk", "factor_influence", "safety_levels", "backtest_verdicts", "factor_charges", "charge_impact")


@contextmanager
def open_studies(warehouse: Path) -> Iterator[Workbench]:
    with Workbench.of_warehouse(OutputFolder(warehouse)) as bench:
        bench.require(*_TABLES)
        yield bench


def require_study(name: str, settings: Settings, others: str = "") -> None:
    """`others` ends the sentence that says what else the name could have been."""
    if name not in settings.studies:
        cause = (
            f"is not a study of the warehouse ({', '.join(settings.studies)}){others}. To add a study, give it a "
            "[studies.NAME] table in the settings and run again"
        )
        raise InputError(Problem(name or "the name", cause))
