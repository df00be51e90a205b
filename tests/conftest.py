import os

import pytest
from filelock import FileLock
from warehouses import SAMPLE, schedule_p, tables_of

# Tests must not record their runs in the developer's own Dagster instance, or alert their webhook.
os.environ.pop("DAGSTER_HOME", None)
os.environ.pop("SCHEDULE_P_WEBHOOK", None)

_SLOW_FIXTURES = {"public_tables", "sample_tables", "public_warehouse", "sample_warehouse"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def public_tables(tmp_path_factory):
    return tables_of(tmp_path_factory.mktemp("public"), public=True)


@pytest.fixture(scope="session")
def sample_tables(tmp_path_factory):
    return tables_of(tmp_path_factory.mktemp("sample"), [SAMPLE])


@pytest.fixture(scope="session")
def public_warehouse(tmp_path_factory):
    """Published by the real command. Tests must not change it."""
    return published(tmp_path_factory, "public", "--public")


@pytest.fixture(scope="session")
def sample_warehouse(tmp_path_factory):
    return published(tmp_path_factory, "sample", "--input", SAMPLE)


def published(tmp_path_factory, name, *arguments):
    """Built once, however many pytest workers ask."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
    folder = base / f"{name}-warehouse"
    with FileLock(base / f"{name}.lock"):
        if not (folder / "run.json").exists():
            done = schedule_p("run", *arguments, "--output", folder, cwd=base)
            assert done.returncode == 0, done.stderr
            (base / f"{name}-warehouse.out").write_text(done.stdout, encoding="utf-8")
    return folder
