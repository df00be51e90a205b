"""Programs that tests run beside the product. `.ci/install-test-tools` installs those that live in TOOLS."""

import os
from pathlib import Path

import pytest

TOOLS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "schedule-p-tests"


def required(path, name):
    """A test is skipped without its program, except in CI, where it fails."""
    if not (path and Path(path).exists()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed; see .ci/run")
    return Path(path)
