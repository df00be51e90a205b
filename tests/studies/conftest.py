import contextlib
import io
import json
import os
import re
import shlex
from pathlib import Path

import pytest
from filelock import FileLock

from schedule_p.cli import main

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


@pytest.fixture(scope="session")
def tutorial():
    """The steps to the memo's bundle, and the section that follows them."""
    memo, _, own_study = TUTORIAL.read_text("utf-8").partition("## A study of your own")
    return memo, own_study


@pytest.fixture(scope="session")
def follow():
    def commands_of(page):
        """What each of the page's commands prints."""
        printed = {}
        for line in "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).splitlines():
            if line.startswith("schedule-p "):
                with contextlib.redirect_stdout(io.StringIO()) as out:
                    assert main(shlex.split(line)[1:]) == 0, line
                printed[line.removeprefix("schedule-p ")] = out.getvalue()
        return printed

    return commands_of


@pytest.fixture(scope="session")
def memo_on(tutorial, follow, tmp_path_factory):
    """The folder in which the tutorial was followed on a warehouse, and what it printed. All workers share it."""

    def followed(warehouse):
        base = tmp_path_factory.getbasetemp()
        folder = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / f"memo-on-{warehouse.name}"
        with FileLock(folder.with_suffix(".lock")):
            if not (record := folder / "printed.json").exists():
                (folder / "warehouse").mkdir(parents=True, exist_ok=True)
                if not (database := folder / "warehouse/schedule_p.duckdb").exists():
                    database.symlink_to(warehouse / "schedule_p.duckdb")
                with contextlib.chdir(folder):
                    record.write_text(json.dumps(follow(tutorial[0])))
        return folder, json.loads(record.read_text())

    return followed
