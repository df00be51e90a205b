"""The service: its triggers, its recovery, and the real daemon."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path

import dagster as dg
import duckdb
import pytest
from outside_tools import required
from part_1_rows import Row, write_part_1
from warehouses import SAMPLE, query

import schedule_p.assets
from schedule_p.assets import abandoned, automation, health
from schedule_p.definitions import defs
from schedule_p.warehouse import attempts
from schedule_p.warehouse.plan import Request

ASSETS = Path(schedule_p.assets.__file__).parent


@pytest.fixture
def fires_after(tmp_path, monkeypatch):
    """Move the triggers' clock on, and say whether the sensor then starts a run."""
    monkeypatch.chdir(tmp_path)
    write_part_1(tmp_path / "data_raw" / "a.csv", [Row(1, 2010, 5)])
    clock = [time.time()]
    monkeypatch.setattr(automation, "time", type("Clock", (), {"time": lambda: clock[0]}))
    context = dg.build_sensor_context(instance=dg.DagsterInstance.ephemeral())

    def fires(seconds):
        clock[0] += seconds
        return isinstance(automation.filings_changed(context), dg.RunRequest)

    return fires


def test_the_sensor_waits_for_files_to_settle(tmp_path, fires_after):
    assert isinstance(automation.scheduled_build(), dg.SkipReason)
    assert not fires_after(0)
    write_part_1(tmp_path / "data_raw" / "a.csv", [Row(1, 2010, 5), Row(2, 2010, 5)])
    assert [fires_after(seconds) for seconds in (61, 30, 31, 600)] == [False, False, True, False]
    (tmp_path / "schedule-p.toml").write_text("")
    (unfinished := tmp_path / "data_raw" / "b.csv.part").touch()
    assert [fires_after(61), fires_after(61)] == [False, False]
    unfinished.unlink()
    assert [fires_after(61), fires_after(61), fires_after(61)].count(True) == 1
    assert isinstance(automation.scheduled_build(), dg.RunRequest)


@pytest.mark.parametrize("name", ["b.csv.crdownload", "b.csv.download/b.csv"])
def test_an_abandoned_download_stops_neither_trigger(tmp_path, fires_after, capsys, name):
    (unfinished := tmp_path / "data_raw" / name).parent.mkdir(exist_ok=True)
    unfinished.touch()
    os.utime(unfinished.parent, (0, 0))
    assert [fires_after(0), fires_after(61)] == [False, False]
    assert isinstance(automation.scheduled_build(), dg.SkipReason)
    os.utime(unfinished, (time.time() - 901,) * 2)
    assert fires_after(1)
    assert "has stopped growing" in capsys.readouterr().err
    assert isinstance(automation.scheduled_build(), dg.RunRequest)


@pytest.fixture
def instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (home := tmp_path / "home").mkdir()
    shutil.copy(ASSETS / "dagster.yaml", home)
    with dg.DagsterInstance.from_config(str(home)) as opened:
        yield opened


def add_run(instance, status, job="build_warehouse", tags=None):
    return instance.add_run(dg.DagsterRun(job, status=dg.DagsterRunStatus[status], tags=tags)).run_id


@pytest.mark.slow
def test_only_our_dead_runs_are_failed_and_they_are_started_again_three_times(instance, monkeypatch):
    cursor = [None]

    def tick():
        result = health.warehouse_health(dg.build_sensor_context(instance=instance, cursor=cursor[0]))
        cursor[0] = result.cursor
        return result

    def status_of(run_id):
        return instance.get_run_by_id(run_id).status.value

    starting, foreign = add_run(instance, "STARTING"), add_run(instance, "STARTED", "another_job")
    assert not tick().run_requests and status_of(starting) == "STARTING"
    assert not tick().asset_events
    monkeypatch.setattr(abandoned, "LONGEST_SILENCE_SECONDS", 0)
    alive = add_run(instance, "STARTED", tags={abandoned.WAREHOUSE_TAG: "warehouse"})
    with attempts.watched(Request(), alive, "dagster", publishes=False):
        result = tick()
        assert list(map(status_of, [starting, foreign, alive])) == ["FAILURE", "STARTED", "STARTED"]
        instance.report_run_canceled(instance.get_run_by_id(alive))
    [check] = result.asset_events
    assert (check.check_name, check.passed, len(result.run_requests)) == ("is_fresh", False, 1)
    assert "was interrupted" in check.description
    assert not tick().run_requests
    for restarts in (1, 1, 0):
        add_run(instance, "STARTING")
        assert len(tick().run_requests) == restarts


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Dagster has no sockets in files there")
def test_a_run_that_is_starting_lives_as_long_as_its_launcher(instance, monkeypatch):
    def restarts():
        return len(health.warehouse_health(dg.build_sensor_context(instance=instance)).run_requests)

    run_id = add_run(instance, "STARTING", tags={".dagster/grpc_info": json.dumps({"socket": "launcher"})})
    with socket.socket(socket.AF_UNIX) as launcher, monkeypatch.context() as a_minute_later:
        launcher.bind("launcher")
        launcher.listen()
        a_minute_later.setattr(abandoned, "LONGEST_SILENCE_SECONDS", 0)
        assert restarts() == 0 and not instance.get_run_by_id(run_id).is_finished
    assert restarts() == 1 and instance.get_run_by_id(run_id).is_failure


@pytest.mark.slow
def test_a_run_that_dagster_failed_before_it_began_is_told_once_and_started_again(
    instance, status, webhook, monkeypatch
):
    monkeypatch.setenv("SCHEDULE_P_WEBHOOK", webhook.address)
    instance.report_run_failed(instance.get_run_by_id(add_run(instance, "STARTING")), "Too late to start")
    assert len(health.warehouse_health(dg.build_sensor_context(instance=instance)).run_requests) == 1
    assert status("warehouse")["last_attempt"]["cause"] == abandoned.NEVER_STARTED
    shutil.rmtree("warehouse")
    abandoned.record_failed_start(instance)
    assert webhook.events() == ["failed"]


def test_the_freshness_check_says_what_status_says(instance, warehouse, run_with, status, monkeypatch):
    def check():
        selection = dg.AssetSelection.checks(health.is_fresh)
        result = dg.materialize([health.is_fresh], resources=defs.resources, selection=selection)
        [evaluation] = result.get_asset_check_evaluations()
        return evaluation.passed, evaluation.description

    assert check() == (True, "Well.")
    run_with("[studies")
    monkeypatch.setattr(health, "_MAX_AGE_HOURS", 0)
    assert check() == (False, "\n".join(status(warehouse, "--max-age", "0")["reasons"]))


@pytest.mark.slow
def test_old_runs_of_ours_are_deleted_with_their_files(instance, tmp_path):
    runs = [add_run(instance, "SUCCESS"), add_run(instance, "STARTED"), add_run(instance, "SUCCESS", "another_job")]
    instance.report_engine_event("An event", instance.get_run_by_id(runs[0]))
    (tmp_path / "home" / "storage" / runs[0] / "compute_logs").mkdir(parents=True)
    health.delete_old_runs(instance, timedelta(days=1))
    assert len(list(tmp_path.rglob(f"{runs[0]}*"))) >= 2
    health.delete_old_runs(instance, timedelta(days=-1))
    assert {run.run_id for run in instance.get_runs()} == set(runs[1:])
    assert list(tmp_path.rglob(f"{runs[0]}*")) == []


@pytest.mark.slow
def test_systemd_accepts_the_unit():
    program = required(shutil.which("systemd-analyze"), "systemd-analyze")
    done = subprocess.run(
        [program, "verify", ASSETS / "schedule-p.service"], capture_output=True, text=True, check=False
    )
    # An unknown key is only a warning, so there must be no word about the unit at all.
    assert done.returncode == 0 and "schedule-p" not in done.stdout + done.stderr, done.stderr


@contextlib.contextmanager
def daemon(folder, **variables):
    """Gives a function that waits for something. The block ends as in a power cut, with SIGKILL to every process."""
    command = [Path(sys.executable).with_name("dagster-daemon"), "run", "-m", "schedule_p.definitions"]
    environment = os.environ | {"DAGSTER_HOME": str(folder / "home"), "SCHEDULE_P_SETTLE_SECONDS": "1"} | variables
    with (folder / "daemon.log").open("a") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log, start_new_session=True)

    def wait_for(condition):
        deadline = time.monotonic() + 300
        while not (found := condition()):
            assert time.monotonic() < deadline and process.poll() is None, (folder / "daemon.log").read_text()[-5000:]
            time.sleep(0.25)
        return found

    try:
        yield wait_for
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def miss_a_scheduled_tick(instance):
    """Make it seem that the machine was off for a day, so that no test waits for the clock."""
    [state] = [state for state in instance.all_instigator_state() if state.instigator_name == "scheduled_build"]
    then = time.time() - 25 * 3600
    instance.update_instigator_state(
        state.with_data(state.instigator_data._replace(start_timestamp=then, last_iteration_timestamp=None))
    )


@pytest.mark.skipif(os.name == "nt", reason="kills the daemon by its process group")
def test_the_daemon_recovers_from_a_power_cut_and_tells_of_it(tmp_path, instance, warehouse, status, webhook):
    (warehouse / "report.html").unlink()
    (tmp_path / "schedule-p.toml").write_text("[publish]\ncopy_to = 'copy'\n[alerts]\ntimeout_seconds = 30")
    # The schedule must not fire by the clock while the test runs.
    cron = f"0 {(attempts.now().hour + 12) % 24} * * *"
    variables = {"SCHEDULE_P_INPUT": str(SAMPLE), "SCHEDULE_P_WEBHOOK": webhook.address, "SCHEDULE_P_CRON": cron}
    with daemon(tmp_path, **variables) as wait_for:
        wait_for(lambda: list(warehouse.glob(".schedule-p/scratch/*")))
        [dead] = instance.get_runs()
        assert abandoned.launcher_is_alive(dead) and not dead.asset_selection
    [dead] = instance.get_runs()
    assert (dead.status.value, dead.tags["dagster/sensor_name"]) == ("STARTED", "filings_changed")
    # A killed process takes a moment to go.
    deadline = time.monotonic() + 30
    while (status(warehouse)["running"] or abandoned.launcher_is_alive(dead)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert status(warehouse)["last_attempt"]["outcome"] == "interrupted"
    assert abandoned.launcher_is_alive(dead) is False

    def has_recovered():
        """Both triggers ask for the same job, so one success stands for both."""
        runs = instance.get_runs()
        triggers = {run.tags.get("dagster/sensor_name") or run.tags["dagster/schedule_name"] for run in runs}
        assert [run.run_id for run in runs if run.is_failure] in ([], [dead.run_id])
        return triggers >= {"warehouse_health", "scheduled_build"} and any(run.is_success for run in runs)

    def verdicts():
        history = instance.event_log_storage.get_asset_check_execution_history(health.is_fresh.check_key, 10)
        return [record.evaluation.passed for record in reversed(history)]

    miss_a_scheduled_tick(instance)
    client = duckdb.connect(str(warehouse / "schedule_p.duckdb"), read_only=True)
    with client, daemon(tmp_path, **variables) as wait_for:
        wait_for(lambda: has_recovered() and verdicts()[-1])
        assert client.execute("select run_id from runs").fetchall() == [(1,)]
    assert instance.get_run_by_id(dead.run_id).is_failure
    assert query(warehouse, "select run_id from runs") == [(1,), (2,)]
    assert False in verdicts() and webhook.events() == ["failed", "recovered"]
    assert status(warehouse)["last_success"]["by"] == "dagster" and (tmp_path / "copy" / "latest.json").exists()
    kept = [tmp_path / "daemon.log", *(tmp_path / "home").rglob("*")]
    assert not [path for path in kept if path.is_file() and webhook.secret.encode() in path.read_bytes()]
