"""`[publish] copy_to`, with a folder and with a real S3-compatible server."""

import hashlib
import json
import os
import socket
import subprocess
import time
from contextlib import suppress
from dataclasses import replace
from unittest.mock import Mock

import pytest
from outside_tools import TOOLS, required
from pyarrow import fs
from warehouses import SAMPLE

from schedule_p.errors import RunError
from schedule_p.settings.service import PublishSettings
from schedule_p.warehouse import copying
from schedule_p.warehouse.copying import copy_run
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import read_record

KEY, SECRET, REGION = "test-key", "test-secret", "us-east-1"


@pytest.fixture
def s3(tmp_path, monkeypatch):
    """MinIO on loopback. The product finds it, and its keys, in the environment."""
    program = required(TOOLS / "minio" / "bin" / "minio", "MinIO")
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    client = {"ACCESS_KEY_ID": KEY, "SECRET_ACCESS_KEY": SECRET, "REGION": REGION, "ENDPOINT_URL": f"http://{address}"}
    for name, value in (client | {"EC2_METADATA_DISABLED": "true"}).items():
        monkeypatch.setenv(f"AWS_{name}", value)
    server = {"ROOT_USER": KEY, "ROOT_PASSWORD": SECRET, "UPDATE": "off", "BROWSER": "off", "CALLHOME_ENABLE": "off"}
    environment = {f"MINIO_{name}": value for name, value in server.items()} | {
        "HOME": str(tmp_path),
        "MINIO_CI_CD": "1",
    }
    command = [program, "server", "--quiet", "--address", address, tmp_path / "minio"]
    with subprocess.Popen(command, env=environment) as process:
        try:
            system = fs.S3FileSystem(
                access_key=KEY,
                secret_key=SECRET,
                region=REGION,
                endpoint_override=f"http://{address}",
                allow_bucket_creation=True,
                retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=1),
            )
            deadline = time.monotonic() + 60
            while time.monotonic() < deadline and process.poll() is None:
                with suppress(OSError):
                    system.create_dir("ready")
                    break
                time.sleep(0.1)
            yield system
        finally:
            process.kill()


def copied(system, root):
    """What a reader finds by following the pointer: the run's number and the hash of each file."""

    def read(name):
        with system.open_input_stream(f"{root}/{name}") as file:
            return file.read()

    pointer = json.loads(read("latest.json"))
    hashes = {name: hashlib.sha256(read(f"{pointer['prefix']}/{name}")).hexdigest() for name in pointer["files"]}
    assert hashes == pointer["files"]
    return pointer["run_id"], hashes


def published(contents, warehouse):
    return {name: content for name, content in contents(warehouse).items() if not name.startswith("history/")}


def test_a_failed_copy_to_s3_shows_and_the_next_run_makes_it(
    s3, warehouse, run_with, status, contents, webhook, capsys
):
    settings = f"[publish]\ncopy_to = 's3://results/schedule-p'\n[alerts]\nwebhook = '{webhook.address}'"
    assert run_with(settings) == 0
    assert "the copy to s3://results/schedule-p failed" in status(warehouse)["reasons"][0]
    s3.create_dir("results")
    assert run_with(settings) == 0
    assert "Copied run 1" in capsys.readouterr().err
    assert copied(s3, "results/schedule-p") == (1, published(contents, warehouse))
    assert status(warehouse)["ok"] and webhook.events() == ["copy_failed", "recovered"]
    endpoint = os.environ["AWS_ENDPOINT_URL"].removeprefix("http://")
    with_options = f"s3://results/schedule-p/?endpoint_override={endpoint}&scheme=http&region={REGION}"
    assert not copy_run(OutputFolder(warehouse), with_options)


def test_a_copy_that_breaks_off_leaves_the_last_run_whole(tmp_path, warehouse, contents):
    output, root, system = OutputFolder(warehouse), tmp_path / "copy", fs.LocalFileSystem()
    first = published(contents, warehouse)
    assert copy_run(output, str(root)) and not copy_run(output, str(root))
    replace(read_record(output.manifest), run_id=2).write(output.manifest)
    (warehouse / "report.html").write_text("The second run's")
    prefix = f"2-{contents(warehouse)['run.json'][:8]}"
    (obstacle := root / "runs" / prefix / "exhibits.xlsx").mkdir(parents=True)
    with pytest.raises(RunError, match=r"exhibits\.xlsx"):
        copy_run(output, str(root))
    assert copied(system, root) == (1, first)
    obstacle.rmdir()
    assert copy_run(output, str(root))
    assert copied(system, root) == (2, published(contents, warehouse))


def test_any_fault_of_a_copy_spares_the_run_and_is_told_once(warehouse, run_with, status, webhook, monkeypatch):
    faults = [ValueError(f"Request ID: {number}") for number in (1, 2)]
    monkeypatch.setattr(copying, "copy_run", Mock(side_effect=faults))
    settings = f"[publish]\ncopy_to = 'elsewhere'\n[alerts]\nwebhook = '{webhook.address}'"
    assert run_with(settings) == run_with(settings) == 0
    assert status(warehouse)["reasons"][0].endswith("failed: Request ID: 2") and webhook.events() == ["copy_failed"]


def test_a_mistyped_address_is_no_folder():
    assert PublishSettings(copy_to="D:/results").copy_to
    for address in ("s3:/bucket/a", "s3:bucket", "gs://bucket"):
        with pytest.raises(ValueError, match="or an address such as s3://"):
            PublishSettings(copy_to=address)


def test_no_copy_goes_among_the_filings(warehouse, run_with, status):
    assert run_with(f"[publish]\ncopy_to = '{SAMPLE / 'companies.csv' / 'copy'}'") == 0
    assert "inside the input" in status(warehouse)["reasons"][0]
    assert run_with() == 0
    assert status(warehouse)["ok"]
