"""The publication gate: `[checks]` says which findings and which moves of a factor hold a run back for review.

`--accept` lets through only the reasons that the held run showed. They are kept in the published run's history, and a
finding that was accepted holds no later run.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from schedule_p.engine.disk import atomic_write, remove
from schedule_p.errors import HeldError
from schedule_p.warehouse.folder import MANIFEST, REPORT
from schedule_p.warehouse.history import Record, read_record, record_folder
from schedule_p.warehouse.publication import RECORD
from schedule_p.warehouse.run import Run

_HELD, _ACCEPTED = "held.json", "accepted.json"
_MOST_REASONS_SHOWN = 10
_FINDINGS = """
select concat_ws(': ', check_name, nullif(concat_ws(', ', 'company ' || company_code, 'line ' || line,
    'statement ' || statement_year, 'accident year ' || accident_year, source_file), ''), message) as finding
from data_findings where list_contains(?, check_name) order by finding"""


def pass_gate(run: Run, draft: Path) -> None:
    """Raises HeldError unless the draft may be published."""
    last, held = run.before.last_run, run.output.private / _HELD
    findings, moves = _findings(run), []
    if last and (limit := run.settings.checks.max_factor_move) is not None:
        moves = list(_moves(last, read_record(draft / MANIFEST), limit))
    accepted = _reasons_in(record_folder(run.output, last.run_id) / _ACCEPTED) if last else set()
    reasons = [*moves, *(finding for finding in findings if finding not in accepted)]
    if reasons and not (run.request.accept and set(reasons) <= _reasons_in(held)):
        _write(held, reasons, run)
        raise HeldError(_explanation(reasons, draft, held, run.request.accept))
    if moves or findings:
        _write(draft / RECORD / _ACCEPTED, [*moves, *findings], run)
    remove(held)


def _findings(run: Run) -> list[str]:
    if not run.settings.checks.block:
        return []
    with run.connect("data_findings") as db:
        return [finding for (finding,) in db.execute(_FINDINGS, [run.settings.checks.block]).fetchall()]


def _moves(last: Record, new: Record, limit: float) -> Iterator[str]:
    """A factor that is lost counts as a move, unless its study was removed. A new factor has nothing to move from."""
    risks = {
        "premium": ("prf", last.factors, new.factors),
        "reserve": ("rrf", last.reserve_factors, new.reserve_factors),
    }
    for risk, (column, before, after) in risks.items():
        factors = {(row["study"], row["lob"]): row[column] for row in after or []}
        for row in before or []:
            old, factor = row[column], factors.get((row["study"], row["lob"]))
            if old is None or row["study"] not in new.settings["studies"]:
                continue
            subject = f"The {risk} risk factor of lob {row['lob']}, study {row['study']},"
            if factor is None:
                yield f"{subject} was {old:.3f} in run {last.run_id} and is now missing."
            elif round(abs(factor - old), 10) > limit:
                yield f"{subject} moves from {old:.3f} in run {last.run_id} to {factor:.3f}. The limit is {limit:g}."


def _explanation(reasons: list[str], draft: Path, held: Path, was_told_to_accept: bool) -> str:
    lines = ["Nothing was published, because of [checks] in the settings:"]
    lines += [f"  {reason}" for reason in reasons[:_MOST_REASONS_SHOWN]]
    if len(reasons) > _MOST_REASONS_SHOWN:
        lines.append(f"  ... and {len(reasons) - _MOST_REASONS_SHOWN:,} more, all listed in {held}")
    lines.append(f"The held result can be read in {draft / REPORT}")
    if was_told_to_accept:
        lines.append("--accept covers only what an earlier held run showed, and some of this is new.")
    lines.append("Mend the files, or publish it as it is by running again with --accept.")
    return "\n".join(lines)


def _reasons_in(file: Path) -> set[str]:
    try:
        return set(json.loads(file.read_bytes()))
    except (OSError, ValueError, TypeError):
        return set()


def _write(file: Path, reasons: list[str], run: Run) -> None:
    with atomic_write(file, run.output.scratch) as draft:
        draft.write_text(json.dumps(reasons, indent=1), encoding="utf-8")
