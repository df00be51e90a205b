"""`schedule-p diff`: which results moved between two runs, and which files, settings and data moved them."""

import argparse
import json
from collections.abc import Iterator
from typing import Any

from schedule_p.errors import InputError, Problem
from schedule_p.settings import BASELINE, Settings
from schedule_p.studies.causes import causes_of_change
from schedule_p.terminal import printable, text_table
from schedule_p.warehouse.changes import cell_changes, changed_settings, has_points, moved, point_changes
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import Record, last_run, record_folder, recorded_ids, recorded_run
from schedule_p.warehouse.subjects import absent_tables

MOST_FILES_SHOWN = 40


def main(args: argparse.Namespace) -> int:
    output = OutputFolder(args.output)
    last_run(output)
    ids = recorded_ids(output)
    if not ids:
        raise InputError(Problem(str(output.root), "holds no runs; build it with schedule-p run, or give --output"))
    for asked in (args.first, args.second):
        if asked is not None and asked not in ids:
            raise InputError(
                Problem(str(output.history), f"has no run {asked}; its runs go from {ids[0]} to {ids[-1]}")
            )
    if args.first is None and len(ids) == 1:
        print(f"There is only run {ids[0]}, so there is nothing to compare it with.")
        return 0
    before, after = recorded_run(output, args.first or ids[-2]), recorded_run(output, args.second or ids[-1])
    sections = {
        "Factors": _factors(before, after),
        "Reserve factors": _reserve_factors(before, after),
        "Causes": _causes(output, before, after),
        "Tails": _tails(before, after),
        "Files": _files(before, after),
        "Settings": _settings(before, after),
        "Software": _software(before, after),
        "Data points": _points(output, before, after, "premium"),
        "Reserve points": _points(output, before, after, "reserve"),
        "Industry triangles": _cells(output, before, after),
    }
    if before.subjects or after.subjects:
        absent = absent_tables(before.subjects) | absent_tables(after.subjects)
        for title, table in {"Tails": "benchmark_tails", "Industry triangles": "industry_triangles"}.items():
            if table in absent:
                sections[title] = iter(["Not compared, as --subjects left them out of one of these runs."])
    print(f"From run {before.run_id} ({before.finished_at}) to run {after.run_id} ({after.finished_at})")
    for title, lines in sections.items():
        text = printable("\n".join(lines))
        print(f"\n{title}\n{text}" if text else f"\n{title}: no change")
    return 0


def _factors(before: Record, after: Record) -> Iterator[str]:
    rows = [
        [
            *key,
            _pair(old, new, "points", ","),
            *_move(old, new, "prf"),
            _pair(old, new, "risk_charge", ".4f"),
            _pair(old, new, "prf_low", ".3f"),
            _pair(old, new, "prf_high", ".3f"),
            _pair(old, new, "loss_basis", ""),
        ]
        for key, old, new in moved(before.factors, after.factors, ("study", "lob"))
    ]
    if rows:
        headers = ["study", "lob", "points", "prf before", "after", "change", "risk charge", "low", "high", "basis"]
        yield text_table(headers, rows, "llrrrrrrrl")


def _reserve_factors(before: Record, after: Record) -> Iterator[str]:
    if before.reserve_factors is None or after.reserve_factors is None:
        if without := [run.run_id for run in (before, after) if run.reserve_factors is None]:
            yield f"Run {without[0]} was made by a version that had none."
        return
    rows = [
        [
            *key,
            _pair(old, new, "points", ","),
            *_move(old, new, "rrf"),
            _pair(old, new, "rrf_low", ".3f"),
            _pair(old, new, "rrf_high", ".3f"),
        ]
        for key, old, new in moved(before.reserve_factors, after.reserve_factors, ("study", "lob"))
    ]
    if rows:
        yield text_table(["study", "lob", "points", "rrf before", "after", "change", "low", "high"], rows, "llrrrrrr")


def _causes(output: OutputFolder, before: Record, after: Record) -> Iterator[str]:
    causes, remarks = causes_of_change(output, before, after)
    if causes:
        yield "How much each cause moved a factor, taken in this order. A factor's changes add up to its whole change."
        rows = [[cause.study, cause.risk, cause.lob, cause.name, f"{cause.change:+.4f}"] for cause in causes]
        yield text_table(["study", "risk", "lob", "cause", "change"], rows, "llllr")
    yield from remarks


def _tails(before: Record, after: Record) -> Iterator[str]:
    rows = [
        [
            *key,
            _pair(old, new, "as_of_year", ""),
            _pair(old, new, "age_months", ""),
            *_move(old, new, "tail"),
            _pair(old, new, "tail_low", ".3f"),
            _pair(old, new, "tail_high", ".3f"),
        ]
        for key, old, new in moved(before.tails, after.tails, ("line", "measure"))
    ]
    if rows:
        headers = ["line", "measure", "as of", "months", "tail before", "after", "change", "low", "high"]
        yield text_table(headers, rows, "llrrrrrrr")


def _files(before: Record, after: Record) -> Iterator[str]:
    rows = [
        [
            "changed" if old and new else "added" if new else "removed",
            path,
            _pair(old, new, "row_count", ",", ""),
            _pair(old, new, "sha256", ".12", ""),
        ]
        for (path,), old, new in moved(before.sources, after.sources, ("path",))
    ]
    if rows:
        yield text_table(["", "path", "rows", "sha256"], rows[:MOST_FILES_SHOWN], "llrl")
    if len(rows) > MOST_FILES_SHOWN:
        yield f"... and {len(rows) - MOST_FILES_SHOWN:,} more; the table run_sources has them all"


def _settings(before: Record, after: Record) -> Iterator[str]:
    for key, old, new in changed_settings(_with_defaults(before.settings), _with_defaults(after.settings)):
        if isinstance(old, dict) or isinstance(new, dict):
            yield f"{key}: {'added' if old is None else 'removed'}"
        else:
            yield f"{key}: {' -> '.join('default' if value is None else json.dumps(value) for value in (old, new))}"


def _with_defaults(recorded: dict[str, Any]) -> dict[str, Any]:
    """A setting that a run's version did not have is no change, unless the other run moved it from its default."""
    defaults = Settings().model_dump(mode="json", exclude={"resources", "review"})
    study = defaults["studies"][BASELINE]
    filled = {name: section | recorded.get(name, {}) for name, section in defaults.items()}
    studies = {
        name: study | given | {"reserves": study["reserves"] | given.get("reserves", {})}
        for name, given in recorded["studies"].items()
    }
    return filled | {"studies": studies}


def _software(before: Record, after: Record) -> Iterator[str]:
    first, second = ({"schedule-p": run.version} | run.libraries for run in (before, after))
    changes = [f"{name}: {old} -> {new}" for name, old, new in changed_settings(first, second)]
    yield from changes
    if not changes and before.code_digest != after.code_digest:
        yield f"schedule-p's code changed within version {after.version}"


def _points(output: OutputFolder, before: Record, after: Record, risk: str) -> Iterator[str]:
    folders = {run.run_id: record_folder(output, run.run_id) for run in (before, after)}
    if without := [run_id for run_id, folder in folders.items() if not has_points(folder, risk)]:
        yield f"The record of run {without[0]} does not keep them, so they cannot be compared."
        return
    counts, examples = point_changes(folders[before.run_id], folders[after.run_id], risk)
    year, ratio = ("accident year", "loss ratio") if risk == "premium" else ("reserve year", "runoff ratio")
    if counts:
        yield text_table(["study", "lob", "now kept", "no longer kept", f"new {ratio}"], counts, "llrrr")
        yield f"\nThose that weigh most: first any that crossed the old factor, then by change in {ratio}"
        yield text_table(["study", "lob", "entity", year, "before", "after"], examples, "lllrll")


def _cells(output: OutputFolder, before: Record, after: Record) -> Iterator[str]:
    if rows := cell_changes(record_folder(output, before.run_id), record_folder(output, after.run_id)):
        yield text_table(["line", "cells added", "removed", "changed", "largest change"], rows, "lrrrl")


def _move(old: dict[str, Any], new: dict[str, Any], name: str) -> list[str]:
    values = [old.get(name), new.get(name)]
    change = "" if None in values else f"{new[name] - old[name]:+.4f}"
    return [*("none" if value is None else f"{value:.4f}" for value in values), change]


def _pair(old: dict[str, Any], new: dict[str, Any], name: str, style: str, missing: str = "none") -> str:
    texts = [missing if row.get(name) is None else format(row[name], style) for row in (old, new) if row]
    return " -> ".join(dict.fromkeys(texts))
