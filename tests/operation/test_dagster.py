import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import dagster as dg
import pytest
from part_1_rows import Row, write_part_1
from warehouses import SAMPLE, query

import schedule_p.assets
from schedule_p.assets import automation, job
from schedule_p.assets.warehouse import warehouse as warehouse_resource
from schedule_p.definitions import defs
from schedule_p.tables.catalog import checks, published_tables


def config(output, inputs=SAMPLE):
    return {"resources": {"warehouse": {"config": {"inputs": [str(inputs)], "output": str(output)}}}}


def multiprocess_job():
    executor = dg.multiprocess_executor.configured({"max_concurrent": 2})
    return job.definitions(warehouse_resource, executor=executor).resolve_job_def("build_warehouse")


def test_lineage_follows_the_sql():
    graph = defs.resolve_asset_graph()

    def parents(name):
        return {key.to_user_string() for key in graph.get(dg.AssetKey(name)).parent_keys}

    assert parents("premium_risk_factors") == {"scenario_factors", "prf_intervals"}
    assert parents("data_points") >= {"entity_points", "scenarios", "suspect_years"}
    assert parents("source_files") == {"filings"}
    assert parents("database") == {table.name for table in published_tables()}
    assert all(node.description for node in graph.asset_nodes)
    assert {key.name for key in graph.asset_check_keys} == {"database_is_sound", *(check.name for check in checks())}


def test_a_subset_runs_alone_and_publishes_nothing(tmp_path):
    result = defs.resolve_job_def("build_warehouse").execute_in_process(
        config(tmp_path), asset_selection=[dg.AssetKey("pools")]
    )
    [event] = result.get_asset_materialization_events()
    assert event.materialization.metadata["dagster/row_count"].value == 12
    assert not (tmp_path / "schedule_p.duckdb").exists()


def test_bad_input_fails_the_run_in_words(tmp_path):
    (tmp_path / "empty.csv").touch()
    result = defs.resolve_job_def("build_warehouse").execute_in_process(
        config(tmp_path / "out", tmp_path / "empty.csv"), raise_on_error=False
    )
    [failure] = result.get_step_failure_events()
    assert "empty.csv" in failure.step_failure_data.user_failure_data.description


def test_the_multiprocess_executor_gives_the_same_result(tmp_path, sample_warehouse):
    pointer = dg.build_reconstructable_job(
        "operation.test_dagster", "multiprocess_job", reconstructor_working_directory=str(Path(__file__).parents[1])
    )
    selection = [dg.AssetKey(name) for name in ("filings", "database", "publication")]
    with dg.instance_for_test() as instance:
        result = dg.execute_job(pointer, instance, run_config=config(tmp_path), asset_selection=selection)
        assert result.success
        assert len({event.pid for event in result.all_events if event.is_step_success}) > 4
    assert query(tmp_path, "from premium_risk_factors") == query(sample_warehouse, "from premium_risk_factors")


def test_the_sensor_waits_for_files_to_settle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = write_part_1(tmp_path / "data_raw" / "a.csv", [Row(1, 2010, 5)])
    clock = [time.time()]
    monkeypatch.setattr(automation, "time", type("Clock", (), {"time": lambda: clock[0]}))
    context = dg.build_sensor_context()

    def fires_after(seconds):
        clock[0] += seconds
        return isinstance(automation.filings_changed(context), dg.RunRequest)

    assert isinstance(automation.scheduled_build(), dg.SkipReason)
    assert not fires_after(0)
    write_part_1(file, [Row(1, 2010, 5), Row(2, 2010, 5)])
    assert [fires_after(seconds) for seconds in (61, 30, 31, 600)] == [False, False, True, False]
    (tmp_path / "schedule-p.toml").write_text("")
    (unfinished := tmp_path / "data_raw" / "b.csv.part").touch()
    assert [fires_after(61), fires_after(61)] == [False, False]
    unfinished.unlink()
    assert [fires_after(61), fires_after(61), fires_after(61)].count(True) == 1
    assert isinstance(automation.scheduled_build(), dg.RunRequest)


@pytest.mark.skipif(os.name == "nt", reason="stops the daemon by its process group")
def test_the_daemon_fires_the_sensor_and_the_schedule(tmp_path):
    write_part_1(tmp_path / "data_raw" / "a.csv", [Row(1, 2010, 500)])
    (home := tmp_path / "home").mkdir()
    shutil.copy(Path(schedule_p.assets.__file__).with_name("dagster.yaml"), home)
    environment = {"DAGSTER_HOME": str(home), "SCHEDULE_P_CRON": "* * * * *", "SCHEDULE_P_SETTLE_SECONDS": "1"}
    command = [Path(sys.executable).with_name("dagster-daemon"), "run", "-m", "schedule_p.definitions"]
    with dg.DagsterInstance.from_config(str(home)) as instance, (tmp_path / "daemon.log").open("w") as log:
        daemon = subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | environment, stdout=log, stderr=log, start_new_session=True
        )
        try:
            wanted, deadline = {"dagster/sensor_name", "dagster/schedule_name"}, time.monotonic() + 600
            while wanted and time.monotonic() < deadline and daemon.poll() is None:
                time.sleep(1)
                runs = instance.get_runs()
                assert not [run for run in runs if run.is_failure]
                wanted -= {tag for run in runs if run.is_success for tag in run.tags}
        finally:
            daemon.terminate()
            try:
                daemon.wait(60)
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(daemon.pid, signal.SIGKILL)
    assert not wanted, (tmp_path / "daemon.log").read_text()
    assert query(tmp_path / "warehouse", "select run_id from runs") == [(1,)]
