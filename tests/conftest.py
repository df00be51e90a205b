import os

import pytest
import shared_cache
from filelock import FileLock
from warehouses import SAMPLE, schedule_p, tables_of

from schedule_p.warehouse.folder import OutputFolder

# Tests must not record their runs in the developer's own Dagster instance, or alert their webhook.
os.environ.pop("DAGSTER_HOME", None)
os.environ.pop("SCHEDULE_P_WEBHOOK", None)

_SLOW_FIXTURES = {"public_tables", "sample_tables", "public_warehouse", "sample_warehouse", "warehouse"}
# Most tests in these folders and files build tables, read PDFs or write workbooks.
_SLOW_PATHS = (
    "tests/calibration/",
    "tests/capital/",
    "tests/checks/",
    "tests/claims/test_listing",
    "tests/operation/",
    "tests/readers/test_cas_and_companies.py",
    "tests/readers/test_check_and_template.py",
    "tests/readers/test_pdf",
    "tests/readers/test_real_layouts.py",
    "tests/readers/test_resaving.py",
    "tests/report/",
    "tests/reserves/test_backtest.py",
    "tests/review/test_adequacy.py",
    "tests/review/test_command.py",
    "tests/review/test_faults.py",
    "tests/review/test_industry_tables.py",
    "tests/review/test_layouts.py",
    "tests/review/test_one_estimate.py",
    "tests/review/test_other_files.py",
    "tests/review/test_ranges_and_tails.py",
    "tests/review/test_worked_examples.py",
    "tests/review/test_year_end.py",
    "tests/studies/",
    "tests/tails/test_awkward_data.py",
    "tests/tails/test_backtest.py",
    "tests/tails/test_development_factors.py",
    "tests/tails/test_tail_tables.py",
)


def pytest_ignore_collect(collection_path, config):
    """The quick tier does not even import the slow files, some of which load Dagster."""
    if config.option.markexpr == "not slow" and collection_path.is_relative_to(config.rootpath):
        return collection_path.relative_to(config.rootpath).as_posix().startswith(_SLOW_PATHS) or None
    return None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _SLOW_FIXTURES & set(item.fixturenames) or item.nodeid.startswith(_SLOW_PATHS):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def shared_tables(request, tmp_path_factory):
    """The warehouses that some test needs are built first, side by side, so that no test builds their tables again."""
    shared_cache.folder = shared_cache.shared_folder(tmp_path_factory) / "tables"
    needed = {name for item in request.session.items for name in item.fixturenames}
    warehouses = [name for name in ("public_warehouse", "sample_warehouse") if name in needed]
    for name in reversed(warehouses) if os.environ.get("PYTEST_XDIST_WORKER") == "gw1" else warehouses:
        request.getfixturevalue(name)


@pytest.fixture(autouse=True)
def own_cache_while_patched(request):
    shared = shared_cache.folder
    if "monkeypatch" in request.fixturenames:
        shared_cache.folder = None
    yield
    shared_cache.folder = shared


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
    base = shared_cache.shared_folder(tmp_path_factory)
    folder = base / f"{name}-warehouse"
    with FileLock(base / f"{name}.lock"):
        if not (folder / "run.json").exists():
            done = schedule_p("run", *arguments, "--output", folder, cwd=base)
            assert done.returncode == 0, done.stderr
            (base / f"{name}-warehouse.out").write_text(done.stdout, encoding="utf-8")
            shared_cache.share_entries(OutputFolder(folder).cache, base / "tables")
    return folder
