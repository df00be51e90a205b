import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from warehouses import query

ROOT = Path(__file__).parents[2]
PACKAGES = {"pipelines/schedule_p": "schedule_p", "sql": "schedule_p/sql", "assets": "schedule_p/assets"}


def test_the_wheel_is_complete_and_runs_with_no_checkout(tmp_path, public_warehouse):
    source, installed, empty = (tmp_path / name for name in ("source", "installed", "empty"))
    for folder in PACKAGES:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    wanted = {
        f"{package}/{path.relative_to(source / folder).as_posix()}"
        for folder, package in PACKAGES.items()
        for path in (source / folder).rglob("*.*")
    }
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        wheel.extractall(installed)

    # The tables are in the cache under the hash of the code, so this run only has to publish them again.
    shutil.copytree(public_warehouse, empty / "warehouse", symlinks=True)
    (empty / "warehouse" / "schedule_p.duckdb").unlink()
    script = (
        "import sys, schedule_p.sql; from schedule_p.cli import main; print(schedule_p.sql.__file__); main(['run'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=empty,
        env=os.environ | {"PYTHONPATH": str(installed)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.startswith(str(installed))
    assert query(empty / "warehouse", "select sum(points) from premium_risk_factors") == [(6765,)]


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {re.match(r"[\w-]+", each)[0].replace("-", "_").lower() for each in project["dependencies"]}
    code = "\n".join(path.read_text(encoding="utf-8") for folder in PACKAGES for path in (ROOT / folder).rglob("*.py"))
    imported = re.findall(r"(?m)^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", code)
    assert set(map("".join, imported)) - declared - sys.stdlib_module_names == {"assets", "schedule_p"}
