"""How much of a factor's move between two runs came from each changed setting, and how much from all else."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from schedule_p.engine.versions import READER_SECTIONS
from schedule_p.errors import RunError
from schedule_p.settings import Settings
from schedule_p.settings.studies import Study
from schedule_p.studies.factors import Row
from schedule_p.tables.walks import RISKS, walks_between
from schedule_p.warehouse.changes import factors_by_line
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import Record, last_run
from schedule_p.warehouse.workbench import Workbench

_NO_MOVE = 1e-10

Key = tuple[str, str, str]


class Cause(NamedTuple):
    study: str
    risk: str
    lob: str
    name: str
    change: float


def causes_of_change(output: OutputFolder, before: Record, after: Record) -> tuple[list[Cause], list[str]]:
    """The causes, in the order that they were taken, and a remark on any study whose causes cannot be told apart.

    The settings are walked on the filings that the warehouse now holds, so those must be one of the two runs'.
    """
    old, new = _factors(before), _factors(after)
    ends = {
        name: (Study.model_validate(before.settings["studies"][name]), Study.model_validate(given))
        for name, given in after.settings["studies"].items()
        if name in before.settings["studies"]
    }
    changed = {name: (start, end) for name, (start, end) in ends.items() if start != end}
    walks, remarks = _walks(output, before, after, changed)
    all_else, causes = {name: _all_else(before, after, pair) for name, pair in ends.items()}, []
    for key in sorted(old.keys() & new.keys()):
        if key[0] not in changed or key in walks:
            moves = _moves(old[key], new[key], walks.get(key, []), all_else[key[0]])
            causes += [Cause(*key, name, change) for name, change in moves if abs(change) > _NO_MOVE]
    return causes, remarks


def _factors(record: Record) -> dict[Key, float]:
    return {
        (study, risk, lob): factor
        for risk in RISKS
        for (study, lob), factor in factors_by_line(record, risk).items()
        if factor is not None
    }


def _walks(
    output: OutputFolder, before: Record, after: Record, changed: dict[str, tuple[Study, Study]]
) -> tuple[dict[Key, list[Row]], list[str]]:
    if not changed:
        return {}, []
    cannot = f"The effect of each setting of {', '.join(changed)} cannot be worked out"
    published = last_run(output)
    if not published or _data(published) not in (_data(before), _data(after)):
        return {}, [f"{cannot}: the warehouse no longer holds the filings of either run."]
    try:
        with Workbench.of_warehouse(output) as bench:
            steps = walks_between(bench.db, changed, bench.settings).to_pylist()
    except RunError as error:
        return {}, [f"{cannot}: {error}"]
    return {key: list(rows) for key, rows in groupby(steps, lambda row: (row["study"], row["risk"], row["lob"]))}, []


def _moves(old: float, new: float, walk: list[Row], all_else: str) -> Iterator[tuple[str, float]]:
    """All else is what takes the old factor to the start of the walk, and its end to the new factor."""
    steps = [step for step in walk if step["factor"] is not None]
    yield all_else, (steps[0]["factor"] if steps else new) - old
    # A step that leaves no point has no change of its own, so it shares that of the next.
    names: list[str] = []
    for step in walk[1:]:
        names.append(step["name"])
        if step["change"] is not None:
            yield " and ".join(names), step["change"]
            names = []
    if steps:
        yield all_else, new - steps[-1]["factor"]


def _data(record: Record) -> tuple[object, Settings]:
    """The files, and the settings for reading them, with the default of any that the run's version lacked."""
    files = sorted((source["sha256"], source["amended"]) for source in record.sources)
    return files, Settings.model_validate({name: record.settings.get(name, {}) for name in READER_SECTIONS})


def _all_else(before: Record, after: Record, study: tuple[Study, Study]) -> str:
    """What could have moved one study's factors, apart from its settings in the two runs."""
    (old_files, old_reading), (new_files, new_reading) = _data(before), _data(after)
    suspects = {
        "the filings": old_files != new_files,
        "the settings for reading files": old_reading != new_reading,
        "the software": before.code_digest != after.code_digest,
        "the content of a catastrophes file": any(each.catastrophes for each in study),
    }
    return " or ".join(name for name, is_suspect in suspects.items() if is_suspect) or "the software"
