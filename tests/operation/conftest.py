import hashlib
import json
import os
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import duckdb
import pytest
from warehouses import SAMPLE

from schedule_p.cli import main
from schedule_p.warehouse import alerts
from schedule_p.warehouse.subjects import tables_for


@pytest.fixture
def warehouse(tmp_path, sample_warehouse):
    """A published warehouse that the test may change. Files of its cache are shared, so may only be removed."""

    def copy(source, target):
        is_cached = Path(source).is_relative_to(sample_warehouse / ".schedule-p" / "cache")
        return os.link(source, target) if is_cached else shutil.copy2(source, target)

    return shutil.copytree(sample_warehouse, tmp_path / "warehouse", symlinks=True, copy_function=copy)


@pytest.fixture
def unlike_the_sample(sample_warehouse):
    """The tables of a warehouse that differ from those built at once from the sample, but for the filings' folder."""

    def digests(folder, filings, names):
        digest = "select count(*), sum(hash(replace(each_row::varchar, ?, ''))) from {} as each_row"
        with duckdb.connect(str((folder / "schedule_p.duckdb").resolve()), read_only=True) as db:
            return [db.execute(digest.format(name), [filings.as_posix()]).fetchall() for name in names]

    def compare(folder, filings, subjects=None):
        names = [table.name for table in tables_for(subjects) if table.published]
        pairs = zip(names, digests(folder, filings, names), digests(sample_warehouse, SAMPLE, names), strict=True)
        return [name for name, theirs, samples in pairs if theirs != samples]

    return compare


@pytest.fixture
def contents():
    """The hash of everything that a user can see in a warehouse."""

    def hashes(folder):
        paths = [*folder.glob("*"), *folder.glob("parquet/*"), *folder.glob("history/*/*")]
        files = [path for path in paths if path.is_file()]
        return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}

    return hashes


@pytest.fixture
def status(capsys):
    """The JSON of `status`, once its exit status is seen to agree."""

    def read(folder, *options):
        capsys.readouterr()
        code = main(["status", "--output", str(folder), "--format", "json", *options])
        health = json.loads(capsys.readouterr().out)
        assert code == (1 if health["reasons"] else 0) and health["ok"] == (code == 0)
        return health

    return read


@pytest.fixture
def run_with(tmp_path, warehouse):
    """Run on the sample warehouse. Nothing is built unless the settings change a result."""

    def run(settings=""):
        (config := tmp_path / "settings.toml").write_text(settings)
        return main(["run", "--input", str(SAMPLE), "--output", str(warehouse), "--config", str(config)])

    return run


@pytest.fixture
def webhook(monkeypatch):
    """A server that keeps what is posted. It gives its `answers` in turn, then 200. None stands for silence."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.alerts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            server.login = self.headers["Authorization"]
            self.do_GET()

        def do_GET(self):
            if (answer := server.answers.pop(0) if server.answers else 200) is None:
                over.wait()
                return
            self.send_response(answer)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *arguments):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(alerts, "FIRST_PAUSE_SECONDS", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.alerts, server.answers, over = [], [], threading.Event()
        server.secret = "s3cr3t-token"
        server.address = f"http://127.0.0.1:{server.server_port}/{server.secret}"
        server.events = lambda: [alert["event"] for alert in server.alerts]
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        over.set()
        server.shutdown()
