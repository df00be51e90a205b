"""Whole runs that go wrong, or meet a reader or another run."""

import errno
import json
import subprocess
import sys

import duckdb
import pytest
from warehouses import SAMPLE, publish, query

import schedule_p.report
from schedule_p.cli import main
from schedule_p.warehouse import soundness
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.publication import exclusive

NINETIETH = "[studies.baseline]\npercentile = 0.9"


@pytest.fixture
def arguments(warehouse):
    (config := warehouse.parent / "ninetieth.toml").write_text(NINETIETH)
    return ["run", "--input", str(SAMPLE), "--output", str(warehouse), "--config", str(config)]


def start(arguments):
    command = [sys.executable, "-m", "schedule_p", *arguments]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_for(process, words):
    assert any(words in line for line in process.stderr)


def test_a_killed_run_changes_nothing_and_the_next_cleans_up(warehouse, arguments, contents):
    before = contents(warehouse)
    with start(arguments) as process:
        wait_for(process, "Writing the database")
        process.kill()
    assert contents(warehouse) == before
    assert main(arguments) == 0
    assert query(warehouse, "select run_id from runs") == [(1,), (2,)]
    assert list(warehouse.glob(".schedule-p/scratch/*")) == []


def test_a_full_disk(warehouse, arguments, contents, monkeypatch, capsys):
    def fill(database, target):
        target.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(warehouse)
    monkeypatch.setattr(schedule_p.report, "write_workbook", fill)
    assert main(arguments) == 1
    assert "The disk is full" in capsys.readouterr().err
    assert contents(warehouse) == before
    assert list(warehouse.glob(".schedule-p/scratch/*")) == []


def test_a_failed_check_stops_publication(warehouse, arguments, contents, monkeypatch, capsys):
    before = contents(warehouse)
    monkeypatch.setitem(soundness._ASSERTIONS, "there are pools", "from pools")
    assert main(arguments) == 1
    assert "failed its checks and was not published:\nthere are pools" in capsys.readouterr().err
    assert contents(warehouse) == before


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("insert into pools from pools limit 1", "pools: has more than one row per study, company_code"),
        ("update prf_by_size set prf = 'nan' where band = 1", "prf_by_size: holds infinity or NaN"),
        ("comment on column pools.entity is null", "pools: column entity has no description"),
        ("delete from data_points where accident_year = 2005", "the points differ"),
    ],
)
def test_the_checks_find_damage(warehouse, damage, fault):
    with duckdb.connect(str(warehouse / "schedule_p.duckdb")) as db:
        db.execute(damage)
    [found] = soundness.faults_in(warehouse / "schedule_p.duckdb", duckdb.connect())
    assert fault in found


@pytest.mark.parametrize("read_only", [True, False])
def test_a_client_does_not_block_a_run_and_keeps_its_view(warehouse, arguments, read_only):
    with duckdb.connect(str(warehouse / "schedule_p.duckdb"), read_only=read_only) as client:
        with start(arguments) as process:
            errors = process.stderr.read()
        assert process.returncode == 0, errors
        assert client.execute("select percentile from studies").fetchall() == [(0.875,)]
    assert query(warehouse, "select percentile from studies") == [(0.9,)]


def test_the_second_of_two_runs_waits(warehouse):
    with exclusive(OutputFolder(warehouse)):
        process = start(["run", "--input", str(SAMPLE), "--output", str(warehouse)])
        wait_for(process, "Another run is using")
        assert process.poll() is None
    with process:
        wait_for(process, "Nothing has changed")
    assert process.returncode == 0


@pytest.mark.parametrize("marked", ["database", "record"])
def test_a_newer_format_is_refused(warehouse, arguments, contents, capsys, marked):
    if marked == "database":
        with duckdb.connect(str(warehouse / "schedule_p.duckdb")) as db:
            db.execute("update runs set format_version = 2")
    else:
        (warehouse / "run.json").write_text(json.dumps({"format_version": 2}))
    before = contents(warehouse)
    assert main(arguments) == 1
    assert "newer schedule-p (format version 2" in capsys.readouterr().err
    assert contents(warehouse) == before


@pytest.mark.parametrize("name", ["schedule_p.duckdb", "report.html"])
def test_files_of_others_are_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert main(["run", "--input", str(SAMPLE), "--output", str(tmp_path)]) == 1
    assert (tmp_path / name).read_text() == "mine"


def test_a_damaged_database_is_built_again_with_its_history(warehouse):
    (warehouse / "schedule_p.duckdb").write_bytes(b"damaged")
    publish(warehouse, SAMPLE)
    assert query(warehouse, "select run_id from runs") == [(1,), (2,)]
