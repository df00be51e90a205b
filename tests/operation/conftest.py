import hashlib
import shutil

import pytest


@pytest.fixture
def warehouse(tmp_path, sample_warehouse):
    """A published warehouse that the test may change."""
    return shutil.copytree(sample_warehouse, tmp_path / "warehouse", symlinks=True)


@pytest.fixture
def contents():
    """The hash of everything that a user can see in a warehouse."""

    def hashes(folder):
        paths = [*folder.glob("*"), *folder.glob("parquet/*"), *folder.glob("history/*/*")]
        files = [path for path in paths if path.is_file()]
        return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}

    return hashes
