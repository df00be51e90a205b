"""Whole runs that go wrong, or meet a reader or another run."""

import errno
import json
import os
import shutil
import subprocess
import sys

import duckdb
import numpy as np
import polars as pl
import pytest
from warehouses import SAMPLE, publish, query

import schedule_p.report
from schedule_p.cli import main
from schedule_p.engine.cache import Cache
from schedule_p.errors import RunError, as_run_error
from schedule_p.warehouse import soundness
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.lock import hold_warehouse
from schedule_p.warehouse.plan import Request
from schedule_p.warehouse.run import open_run

NINETIETH = "[studies.baseline]\npercentile = 0.9"
# What goes wrong here does so whatever is built.
LEAST = ["--subjects", "calibration", "--replace"]


@pytest.fixture
def arguments(warehouse):
    (config := warehouse.parent / "ninetieth.toml").write_text(NINETIETH)
    return ["run", "--input", str(SAMPLE), "--output", str(warehouse), "--config", str(config), *LEAST]


def start(arguments):
    command = [sys.executable, "-m", "schedule_p", *arguments]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_for(process, words):
    assert any(words in line for line in process.stderr)


def test_a_killed_run_changes_nothing_and_the_next_cleans_up_though_a_client_holds_the_database(
    warehouse, arguments, contents
):
    before = contents(warehouse)
    with start(arguments) as process:
        wait_for(process, "Writing the database")
        process.kill()
    assert contents(warehouse) == before
    assert list(warehouse.glob(".schedule-p/scratch/*"))
    # A client that only reads is tried with the daemon.
    with duckdb.connect(str(warehouse / "schedule_p.duckdb")) as client:
        with start(arguments) as process:
            errors = process.stderr.read()
        assert process.returncode == 0, errors
        assert client.execute("select percentile from studies").fetchall() == [(0.875,)]
    assert query(warehouse, "select run_id, percentile from runs, studies") == [(1, 0.9), (2, 0.9)]
    assert list(warehouse.glob(".schedule-p/scratch/*")) == []


@pytest.fixture
def republish(warehouse):
    """The arguments of a run that has every table in its cache, and only publishes."""
    return ["run", "--input", str(SAMPLE), "--output", str(warehouse), *LEAST]


@pytest.mark.skipif(os.name == "nt", reason="needs setrlimit")
@pytest.mark.parametrize("writer", ["polars", "duckdb", "python"])
def test_a_limit_on_file_size_is_told_in_words(tmp_path, writer):
    import resource

    write = {
        "polars": pl.DataFrame({"a": np.random.default_rng(1).random(10_000)}).write_parquet,
        "duckdb": lambda file: duckdb.sql("select random() from range(10000)").write_parquet(str(file)),
        "python": lambda file: file.write_bytes(bytes(10_000)),
    }[writer]
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(RunError, match="largest size that the system allows"), as_run_error():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
        try:
            write(tmp_path / "file")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_rename_into_the_cache_waits_out_a_refusal(tmp_path, monkeypatch):
    refusals, rename = [PermissionError(13, "Access is denied")] * 2, os.replace

    def as_under_a_virus_scanner(source, target):
        if refusals:
            raise refusals.pop()
        rename(source, target)

    monkeypatch.setattr(os, "replace", as_under_a_virus_scanner)
    assert Cache(tmp_path / "cache", tmp_path / "scratch").get("entry", lambda folder: {"a": 1}).facts == {"a": 1}
    assert not refusals


def test_a_full_disk(warehouse, republish, contents, monkeypatch, capsys):
    def fill(database, target):
        target.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(warehouse)
    monkeypatch.setattr(schedule_p.report, "write_report", fill)
    assert main(republish) == 1
    assert "The disk is full" in capsys.readouterr().err
    assert contents(warehouse) == before
    assert list(warehouse.glob(".schedule-p/scratch/*")) == []


def test_a_failed_check_stops_publication(warehouse, republish, contents, monkeypatch, capsys):
    before = contents(warehouse)
    monkeypatch.setitem(soundness._ASSERTIONS, ("pools", "there are some"), "from pools")
    assert main(republish) == 1
    assert "failed its checks and was not published:\npools: there are some" in capsys.readouterr().err
    assert contents(warehouse) == before


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("comment on column pools.entity is null", "pools: column entity has no description"),
        ("delete from data_points where accident_year = 2005", "the points differ"),
        ("delete from reserve_points where reserve_year = 2005", "reserve_risk_factors: the points differ"),
        ("update benchmark_tails set tail = tail_high + 1", "outside its range"),
    ],
)
def test_the_checks_find_damage(warehouse, damage, fault):
    with duckdb.connect(str(warehouse / "schedule_p.duckdb")) as db:
        db.execute(damage)
    [found] = soundness.faults_in(warehouse / "schedule_p.duckdb", duckdb.connect())
    assert fault in found


def test_the_second_of_two_runs_waits(warehouse):
    with hold_warehouse(OutputFolder(warehouse)):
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


def test_a_damaged_database_and_cache_are_built_again_with_the_history(tmp_path, sample_warehouse):
    # The folder's name holds "lock", as DuckDB's message for a database in use does.
    warehouse = shutil.copytree(sample_warehouse, tmp_path / "blockstore", symlinks=True)
    for place, damage in ((500_000, b"x" * 4096), (0, bytes(4096))):
        with (warehouse / "schedule_p.duckdb").open("r+b") as file:
            file.seek(place)
            file.write(damage)
        with open_run(Request((SAMPLE,), output=warehouse)) as run:
            assert not run.is_unchanged and run.before.next_run_id == 2
    cache = warehouse / ".schedule-p" / "cache"
    for file in [*cache.glob("pools-*/*.parquet"), *cache.glob("studies-*/*")]:
        file.write_bytes(file.read_bytes()[:20])
    assert publish(warehouse, SAMPLE, subjects=("calibration",)) >= {"pools", "studies"}
    assert query(warehouse, "select run_id from runs") == [(1,), (2,)]
    assert query(warehouse, "from pools") == query(sample_warehouse, "from pools")
