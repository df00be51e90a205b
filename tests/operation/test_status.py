"""How runs end, as `status` and the webhook tell it."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import pytest

from schedule_p.cli import main
from schedule_p.settings.service import AlertSettings
from schedule_p.warehouse import attempts
from schedule_p.warehouse.alerts import send_alert
from schedule_p.warehouse.plan import Request

MISTYPED = "[studies.baseline]\npercentil = 0.9\n"
HANG = """
import sys, time
from pathlib import Path
from schedule_p.warehouse.attempts import watched
from schedule_p.warehouse.plan import Request
with watched(Request(output=Path("out")), "hung", "command"):
    print(flush=True)
    time.sleep(60)
"""


@contextmanager
def hanging_run(folder, settings=""):
    (folder / "schedule-p.toml").write_text(settings)
    with subprocess.Popen([sys.executable, "-c", HANG], cwd=folder, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            yield process
        finally:
            process.kill()


def later(monkeypatch, **span):
    moment = attempts.now() + timedelta(**span)
    monkeypatch.setattr(attempts, "now", lambda: moment)


def test_a_failure_shows_with_its_cause_until_a_run_succeeds(warehouse, run_with, status, capsys):
    success = status(warehouse)["last_success"]
    assert (success["run_id"], success["outcome"], success["by"]) == (1, "published", "command")
    assert run_with(MISTYPED) == 2
    health = status(warehouse)
    assert (health["ok"], health["last_attempt"]["outcome"], health["last_success"]) == (False, "failed", success)
    assert main(["status", "--output", str(warehouse)]) == 1
    assert "percentil: unknown setting" in capsys.readouterr().out.splitlines()[0]
    assert run_with() == 0
    health = status(warehouse, "--max-age", "0.1")
    assert health["ok"] and health["last_success"]["outcome"] == "unchanged"
    assert "too old" in status(warehouse, "--max-age", "0")["reasons"][0]
    for name in ("parquet/pools.parquet", "report.html"):
        (warehouse / name).unlink()
        assert f"{Path(name)} is missing" in status(warehouse)["reasons"][0]


def test_a_warehouse_with_no_readable_journal_goes_by_its_record(warehouse, status):
    (warehouse / ".schedule-p" / "journal.json").write_text("{")
    health = status(warehouse)
    assert health["ok"] and health["last_success"]["run_id"] == 1 and 0 < health["age_hours"] < 1


def test_no_warehouse_is_not_well_and_none_is_made(tmp_path, status):
    assert "No run has been published" in status(tmp_path / "out")["reasons"][0]
    assert list(tmp_path.iterdir()) == []


def test_a_full_disk_is_still_recorded(tmp_path, status, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(attempts.RunError), attempts.watched(Request(output=tmp_path), "a", "python"):
        monkeypatch.setattr(Path, "write_bytes", full)
        full()
    assert "The disk is full" in status(tmp_path)["last_attempt"]["cause"]


def test_a_cause_that_quotes_a_name_in_another_encoding_is_recorded(tmp_path, status):
    with pytest.raises(attempts.RunError), attempts.watched(Request(output=tmp_path), "a", "python"):
        raise PermissionError(errno.EACCES, "Permission denied", "caf\udce9.csv")
    assert status(tmp_path)["last_attempt"]["cause"] == r"caf\udce9.csv: Permission denied"


def test_a_run_with_no_webhook_leaves_the_news_to_one_that_has_it(tmp_path, status, webhook, monkeypatch):
    def run(outcome, address=""):
        monkeypatch.setenv("SCHEDULE_P_WEBHOOK", address)
        with attempts.watched(Request(output=tmp_path), "a", "python") as attempt:
            attempt.outcome = outcome

    run("held")
    assert status(tmp_path)["last_alert"] is None
    run("held", webhook.address)
    run("published")
    run("unchanged", webhook.address)
    assert webhook.events() == ["held", "recovered"]


@pytest.mark.slow
def test_a_run_that_outlives_a_killed_one_is_the_last_attempt(tmp_path, status, webhook, monkeypatch):
    monkeypatch.setenv("SCHEDULE_P_WEBHOOK", webhook.address)
    with hanging_run(tmp_path) as process, attempts.watched(Request(output=tmp_path / "out"), "waited", "python"):
        process.kill()
        process.wait()
    assert status(tmp_path / "out")["last_attempt"]["id"] == "waited"
    assert webhook.events() == ["failed", "recovered"]


def test_a_run_takes_no_credit_for_what_another_published(tmp_path, sample_warehouse, status):
    with attempts.watched(Request(output=tmp_path), "waited", "python"):
        shutil.copy(sample_warehouse / "run.json", tmp_path)
    attempt = status(tmp_path)["last_attempt"]
    assert (attempt["outcome"], attempt["run_id"]) == ("unchanged", 1)


@pytest.mark.slow
def test_a_killed_run_shows_at_once_and_the_next_run_reports_it(tmp_path, status, webhook, monkeypatch):
    monkeypatch.setenv("SCHEDULE_P_WEBHOOK", webhook.address)
    with hanging_run(tmp_path):
        assert status(tmp_path / "out")["running"]["id"] == "hung"
    health = status(tmp_path / "out")
    assert (health["running"], health["last_attempt"]["outcome"]) == (None, "interrupted")
    with attempts.watched(Request(output=tmp_path / "out"), "next", "python"):
        assert webhook.events() == ["failed"] and "killed" in webhook.alerts[0]["text"]
    assert webhook.events() == ["failed", "recovered"]


@pytest.mark.slow
def test_a_run_that_hangs_ends_itself(tmp_path, status, webhook):
    settings = f"[resources]\ntime_limit_minutes = 0.002\n[alerts]\nwebhook = '{webhook.address}'"
    with hanging_run(tmp_path, settings) as process:
        assert process.wait(30) == 1
    assert status(tmp_path / "out")["last_attempt"]["outcome"] == "timed_out"
    assert webhook.events() == ["failed"] and "time_limit_minutes" in webhook.alerts[0]["cause"]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs SIGSTOP")
def test_a_frozen_run_is_killed_once_past_its_limit(tmp_path, status, monkeypatch):
    request = Request(output=tmp_path / "out")
    with hanging_run(tmp_path) as process:
        process.send_signal(signal.SIGSTOP)
        later(monkeypatch, minutes=119)
        attempts.end_abandoned_attempts(request)
        assert status(request.output)["running"]
        later(monkeypatch, minutes=2)
        attempts.end_abandoned_attempts(request)
        assert process.wait(30) == -signal.SIGKILL
    assert status(request.output)["last_attempt"]["outcome"] == "timed_out"


def test_a_trouble_is_told_once_a_day_and_so_is_its_end(warehouse, run_with, webhook, monkeypatch, capsys):
    alerts = f"[alerts]\nwebhook = '{webhook.address}'\n"
    assert [run_with(alerts), run_with(alerts + MISTYPED), run_with(alerts + MISTYPED)] == [0, 2, 2]
    assert webhook.events() == ["failed"] and "percentil" in webhook.alerts[0]["text"]
    later(monkeypatch, hours=24)
    assert [run_with(alerts + MISTYPED), run_with(f"[not toml\n{alerts}"), run_with(alerts)] == [2, 2, 0]
    assert run_with(alerts) == 0
    assert webhook.events() == ["failed", "failed", "failed", "recovered"]
    assert webhook.secret not in str(capsys.readouterr()) + str(webhook.alerts)


def test_an_alert_that_fails_changes_nothing_and_is_sent_by_the_next_run(warehouse, run_with, webhook, status, capsys):
    alerts = f"[alerts]\nwebhook = '{webhook.address}'\n"
    webhook.answers += [500, 200, 503, 503, 503]
    assert [run_with(alerts + MISTYPED), run_with(alerts)] == [2, 0]
    said = capsys.readouterr().err
    assert "not delivered: the server answered 503" in said and webhook.secret not in said
    health = status(warehouse)
    assert health["ok"] and health["last_alert"]["error"] == "the server answered 503"
    assert run_with(alerts) == 0
    assert webhook.events() == ["failed"] * 2 + ["recovered"] * 4
    assert status(warehouse)["last_alert"]["error"] is None


def test_silence_and_redirects_are_no_delivery(webhook):
    settings = AlertSettings(webhook=webhook.address.replace("//", "//me:pass@"), timeout_seconds=5, retries=0)
    webhook.answers += [302, None]
    assert send_alert(settings, {}) == "the server answered 302, a redirect"
    assert webhook.login == "Basic bWU6cGFzcw=="
    started = time.monotonic()
    assert send_alert(settings.model_copy(update={"timeout_seconds": 0.1}), {}) == "no answer in 0.1 seconds"
    assert time.monotonic() - started < 5


@pytest.mark.parametrize(
    "settings",
    [
        "alerts = 'https://host/s3cr3t'",
        "[alerts]\nwebhook = ['https://host/s3cr3t']",
        "[alerts]\nwebhook = 'host/s3cr3t'",
        "[studies]\nwebhook = 'https://host/s3cr3t'",
        "[publish]\ncopy_to = 's3://key:s3cr3t@bucket/a'",
    ],
)
def test_an_error_in_a_secret_does_not_quote_it(tmp_path, monkeypatch, capsys, settings):
    monkeypatch.chdir(tmp_path)
    Path("schedule-p.toml").write_text(settings)
    assert main(["run"]) == 2
    assert "s3cr3t" not in capsys.readouterr().err + Path("warehouse/.schedule-p/journal.json").read_text()
