import contextlib
import os
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import dagster as dg
import duckdb
import pytest
from part_1_rows import Row, write_part_1
from warehouses import SAMPLE, query

from schedule_p.assets import publication, resource
from schedule_p.assets.tables import SUBJECT_CHECK
from schedule_p.cli import main
from schedule_p.definitions import defs
from schedule_p.errors import HeldError, RunError
from schedule_p.tables.catalog import catalog, checks, published_tables
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.lock import hold_warehouse

JOB = defs.resolve_job_def("build_warehouse")


def config(output, inputs=SAMPLE, **more):
    return {"resources": {"warehouse": {"config": {"inputs": [str(inputs)], "output": str(output), **more}}}}


def the_job():
    return JOB


def launchable_job():
    """The job as the daemon starts it, with its own executor."""
    return dg.build_reconstructable_job(
        "operation.test_dagster", "the_job", reconstructor_working_directory=str(Path(__file__).parents[1])
    )


def upstream_of(*names):
    return sorted(dg.AssetSelection.assets(*names).upstream().resolve(defs.resolve_asset_graph()))


def materialized(result):
    events = result.get_asset_materialization_events()
    return {event.asset_key.to_user_string(): event.materialization for event in events}


def failure_of(result):
    [failure] = result.get_step_failure_events()
    return failure.step_failure_data.user_failure_data.description


def test_lineage_follows_the_sql():
    graph = defs.resolve_asset_graph()

    def parents(name):
        return {key.to_user_string() for key in graph.get(dg.AssetKey(name)).parent_keys}

    assert parents("factor_intervals") >= {"settings/interval"}
    assert parents("source_files") == {"filings"}
    assert parents("database") == {table.name for table in published_tables()}
    assert all(node.description for node in graph.asset_nodes)
    names = {"database_is_sound", "is_fresh", SUBJECT_CHECK, *(check.name for check in checks())}
    assert {key.name for key in graph.asset_check_keys} == names
    checked = [graph.get(key.asset_key).group_name for key in graph.asset_check_keys if key.name == SUBJECT_CHECK]
    assert sorted(checked) == sorted({table.subject for table in catalog().values() if table.is_asset})


@pytest.mark.slow
def test_a_repeated_key_fails_its_subjects_check_by_name_and_stops_the_run(tmp_path, monkeypatch):
    table = catalog()["companies"]
    monkeypatch.setitem(
        catalog(), "companies", replace(table, sql=f"select made.* from ({table.sql}\n) as made, range(2)")
    )
    file = write_part_1(tmp_path / "a.csv", [Row(1, 2010, 500)])
    result = JOB.execute_in_process(config(tmp_path / "out", file), raise_on_error=False)
    [check] = [
        each for each in result.get_asset_check_evaluations() if each.check_name == SUBJECT_CHECK and not each.passed
    ]
    assert check.metadata["faults"].value == ["companies: has more than one row per company_code"]
    assert "companies: has more than one row" in failure_of(result)
    assert "database" not in materialized(result)


@pytest.mark.slow
def test_a_subset_builds_nothing_else_and_reports_what_it_built(tmp_path):
    alone = JOB.execute_in_process(config(tmp_path), asset_selection=[dg.AssetKey("pools")], raise_on_error=False)
    assert "has not been built" in failure_of(alone)
    pools = materialized(JOB.execute_in_process(config(tmp_path), asset_selection=upstream_of("pools")))["pools"]
    assert pools.metadata["dagster/row_count"].value == 12
    assert all(column.description for column in pools.metadata["dagster/column_schema"].value.columns)
    assert not (tmp_path / "schedule_p.duckdb").exists()


@pytest.mark.slow
def test_findings_block_nothing_a_study_moves_only_what_it_reaches_and_stale_tables_are_not_published(tmp_path):
    arguments = {"output": tmp_path / "out", "inputs": write_part_1(tmp_path / "a.csv", [Row(1, 2010, 500)])}
    result = JOB.execute_in_process(config(**arguments))
    failed = {each.check_name for each in result.get_asset_check_evaluations() if not each.passed}
    assert "companies_file_is_given" in failed
    assert failed == {name for (name,) in query(tmp_path / "out", "select check_name from data_findings")}
    first = materialized(result)
    counts = " union all ".join(f"select '{table.name}', count(*) from {table.name}" for table in published_tables())
    for name, count in query(tmp_path / "out", counts):
        assert first[name].metadata["dagster/row_count"].value == count, name

    changed = config(**arguments, studies={"baseline": {"percentile": 0.9}})
    second = materialized(JOB.execute_in_process(changed, asset_selection=upstream_of("premium_risk_factors")))
    version = "dagster/data_version"
    moved = {name for name in second if second[name].tags[version] != first[name].tags[version]}
    assert moved >= {"settings/studies", "studies", "premium_risk_factors"}
    assert not moved & {"filings", "statement_amounts", "settings/interval"}

    last = [dg.AssetKey(name) for name in ("database", "report", "workbook", "publication")]
    refused = JOB.execute_in_process(changed, asset_selection=last, raise_on_error=False)
    assert "Nothing was published" in failure_of(refused)
    assert query(tmp_path / "out", "select percentile from studies") == [(0.875,)]


def test_bad_input_fails_the_run_in_words(tmp_path):
    (tmp_path / "empty.csv").touch()
    result = JOB.execute_in_process(config(tmp_path / "out", tmp_path / "empty.csv"), raise_on_error=False)
    assert "empty.csv" in failure_of(result)
    assert not [event for event in result.all_events if event.is_step_up_for_retry]


def test_a_busy_warehouse_is_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr(resource, "SECONDS_BETWEEN_RETRIES", 0.05)
    with contextlib.ExitStack() as other_run:
        other_run.enter_context(hold_warehouse(OutputFolder(tmp_path)))
        retry = dg.RetryRequested

        def let_go_and_retry(**options):
            other_run.close()
            return retry(**options)

        monkeypatch.setattr(resource.dg, "RetryRequested", let_go_and_retry)
        result = JOB.execute_in_process(config(tmp_path), asset_selection=upstream_of("filings"))
    assert result.success
    assert len([event for event in result.all_events if event.is_step_up_for_retry]) == 1


@pytest.mark.slow
def test_a_run_from_the_command_line_is_recorded_for_the_ui(tmp_path, monkeypatch):
    monkeypatch.setenv("DAGSTER_HOME", str(tmp_path))
    (tmp_path / "empty.csv").touch()
    assert main(["run", "--input", str(tmp_path / "empty.csv"), "--output", str(tmp_path / "out")]) == 2
    with dg.DagsterInstance.from_config(str(tmp_path)) as instance:
        [run] = instance.get_runs()
        assert (run.job_name, run.is_failure) == ("build_warehouse", True)
        assert instance.get_latest_materialization_event(dg.AssetKey(["settings", "studies"])).run_id == run.run_id


def test_the_multiprocess_executor_gives_the_same_result(tmp_path, sample_warehouse):
    # Loading Dagster is most of a step's time, so where the system allows it is loaded once.
    start = {"spawn": {}} if os.name == "nt" else {"forkserver": {"preload_modules": ["dagster"]}}
    executor = {"multiprocess": {"max_concurrent": 2, "start_method": start}}
    run_config = config(tmp_path) | {"execution": {"config": executor}}
    with dg.instance_for_test() as instance:
        result = dg.execute_job(launchable_job(), instance, run_config=run_config, asset_selection=upstream_of("pools"))
        assert result.success
        assert len({event.pid for event in result.all_events if event.is_step_success}) >= 4
    [file] = tmp_path.glob(".schedule-p/cache/pools-*/rows.parquet")
    assert duckdb.execute("from read_parquet(?)", [str(file)]).fetchall() == query(sample_warehouse, "from pools")


@pytest.mark.slow
@pytest.mark.parametrize(("error", "outcome"), [(HeldError, "held"), (RunError, "failed"), (ValueError, "failed")])
def test_the_daemons_executor_records_why_a_run_stopped(tmp_path, monkeypatch, status, error, outcome):
    def stop(draft, run):
        raise error("the cause")

    monkeypatch.setattr(publication.Draft, "__init__", stop)
    with dg.instance_for_test() as instance:
        selection = [dg.AssetKey("publication")]
        assert not dg.execute_job(
            launchable_job(), instance, run_config=config(tmp_path), asset_selection=selection
        ).success
    attempt = status(tmp_path)["last_attempt"]
    assert (attempt["outcome"], attempt["by"]) == (outcome, "dagster") and attempt["cause"].endswith("the cause")


def test_the_daemons_executor_names_the_fault_behind_a_failed_check(warehouse, monkeypatch, status):
    (warehouse / "report.html").unlink()
    draft = Mock(version="1", find_faults=lambda: ["a fault"])
    monkeypatch.setattr(publication, "Draft", Mock(return_value=draft))
    with dg.instance_for_test() as instance:
        selection = [dg.AssetKey("database"), dg.AssetKey("publication")]
        assert not dg.execute_job(
            launchable_job(), instance, run_config=config(warehouse), asset_selection=selection
        ).success
    assert status(warehouse)["last_attempt"]["cause"].endswith("was not published:\na fault")
