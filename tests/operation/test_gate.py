"""`[checks]` holds a result back until someone accepts it."""

import json
import shutil

import pytest
from warehouses import SAMPLE, query

from schedule_p.cli import main
from schedule_p.errors import HeldError
from schedule_p.warehouse.gate import pass_gate
from schedule_p.warehouse.history import read_record
from schedule_p.warehouse.plan import Request
from schedule_p.warehouse.run import open_run


def test_a_file_cut_at_a_row_is_held_until_accepted(tmp_path, warehouse, contents, status, webhook, capsys):
    filings = shutil.copytree(SAMPLE, tmp_path / "filings")
    rows = (filings / "2010-part-1.csv").read_text().splitlines(keepends=True)
    (filings / "2010-part-1.csv").write_text("".join(rows[: len(rows) // 2]))
    (config := tmp_path / "gate.toml").write_text(
        "[checks]\nblock = ['statement_years_are_whole']\nmax_factor_move = 0.001\n"
        f"[alerts]\nwebhook = '{webhook.address}'"
    )
    run = ["run", "--input", str(filings), "--output", str(warehouse), "--config", str(config)]
    run += ["--subjects", "calibration", "--replace"]
    before = contents(warehouse)
    assert main(run) == 2
    said = capsys.readouterr().err
    assert "statement_years_are_whole: statement 2010: Part 1" in said and "from 0.971 in run 1" in said
    [report] = warehouse.glob(".schedule-p/drafts/*/report.html")
    assert str(report) in said
    assert contents(warehouse) == before
    assert status(warehouse)["last_attempt"]["outcome"] == "held"

    assert main([*run, "--accept"]) == 0
    assert query(warehouse, "select run_id from runs") == [(1,), (2,)]
    assert "statement_years_are_whole" in (warehouse / "history" / "2" / "accepted.json").read_text()
    assert status(warehouse)["ok"] and webhook.events() == ["held", "recovered"]
    assert not [
        path for path in warehouse.rglob("*") if path.is_file() and webhook.secret.encode() in path.read_bytes()
    ]
    assert webhook.secret not in str(query(warehouse, "select settings from runs"))

    # The finding is still there, and holds no later run. Without its acceptance it would.
    (draft := tmp_path / "draft").mkdir()
    shutil.copy(warehouse / "run.json", draft)
    with open_run(Request((filings,), output=warehouse, config=config)) as later:
        pass_gate(later, draft)
        (warehouse / "history" / "2" / "accepted.json").unlink()
        with pytest.raises(HeldError, match="statement_years_are_whole"):
            pass_gate(later, draft)


@pytest.fixture
def gate(tmp_path, warehouse):
    """Put to the gate the published result with one factor of lob B changed. Gives the reasons to hold it."""
    (config := tmp_path / "gate.toml").write_text("[checks]\nmax_factor_move = 0.05")
    (draft := tmp_path / "draft").mkdir()

    def attempt(move, rows="factors", column="prf", accept=False):
        record = read_record(warehouse / "run.json")
        [row] = [row for row in getattr(record, rows) if row["lob"] == "B"]
        row[column] = None if move is None else row[column] + move
        record.write(draft / "run.json")
        with open_run(Request(output=warehouse, config=config, accept=accept)) as run:
            try:
                pass_gate(run, draft)
            except HeldError:
                return json.loads((warehouse / ".schedule-p" / "held.json").read_text())
        return []

    return attempt


def test_a_move_past_the_limit_either_way_or_a_lost_factor_is_held(gate):
    assert gate(0.05) == gate(-0.05) == []
    assert gate(-0.051) == [
        "The premium risk factor of lob B, study baseline, moves from 0.971 in run 1 to 0.920. The limit is 0.05."
    ]
    assert "reserve risk factor of lob B" in gate(0.051, "reserve_factors", "rrf")[0]
    assert "is now missing" in gate(None)[0]


def test_accept_covers_only_what_was_shown(gate):
    assert gate(0.1, accept=True)
    assert gate(0.2, accept=True)
    assert gate(0.2)
    assert not gate(0.2, accept=True)
    assert gate(0.2, accept=True)


def test_a_mistyped_check_is_an_error(run_with, capsys):
    assert run_with("[checks]\nblock = ['statement_years_are_hole']") == 2
    assert "did you mean statement_years_are_whole?" in capsys.readouterr().err
