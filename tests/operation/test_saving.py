"""`review` and `capital` keep the user's work, and need no warehouse that they can write to."""

import errno
import json
import os
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from schedule_p.cli import main
from schedule_p.warehouse.public import public_tables

BOOK = "book.csv"
TRIANGLE = "accident_year,age_months,paid,reported\n2023,12,1200,1900\n2023,24,1800,2300\n2024,12,1300,2000\n"


@pytest.fixture
def saved(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path(BOOK).write_text(TRIANGLE)

    def run(*arguments):
        assert main([*map(str, arguments), "--format", "json"]) == 0
        printed = capsys.readouterr()
        return json.loads(printed.out) | {"said": printed.err}

    return run


@pytest.fixture
def read_only(monkeypatch):
    """Permissions do not bind root, so this refuses new folders as a read-only disk would."""

    def protect(folder):
        mkdir = os.mkdir

        def refuse(path, *arguments, **options):
            if Path(path).resolve().is_relative_to(folder.resolve()):
                raise OSError(errno.EROFS, os.strerror(errno.EROFS), str(path))
            mkdir(path, *arguments, **options)

        monkeypatch.setattr(os, "mkdir", refuse)

    return protect


@pytest.mark.slow
def test_an_edited_workbook_is_kept_and_an_untouched_one_replaced(saved):
    first = Path(saved("review", BOOK)["workbook"])
    assert zipfile.ZipFile(first).testzip() is None
    assert Path(saved("review", BOOK)["workbook"]) == first
    workbook = openpyxl.load_workbook(first)
    workbook.active["H1"] = "My note"
    workbook.save(first)
    edited = first.read_bytes()
    for _ in range(2):
        result = saved("review", BOOK)
        assert (Path(result["workbook"]).name, Path(result["page"]).name) == ("book (2).xlsx", "book (2).html")
        assert f"Kept {first}" in result["said"]
    assert first.read_bytes() == edited
    assert len(list(first.parent.iterdir())) == 4


def test_a_page_of_the_users_is_kept(saved):
    Path("book.html").write_text("mine")
    assert saved("review", BOOK, "--save-to", ".")["page"] == "book (2).html"
    assert Path("book.html").read_text() == "mine"
    assert not Path("warehouse").exists()


@pytest.mark.parametrize("command", [["review", BOOK], ["capital", "--company", "1767"]], ids=["review", "capital"])
def test_a_read_only_warehouse(saved, tmp_path, public_warehouse, read_only, command):
    (warehouse := tmp_path / "warehouse").mkdir()
    shutil.copy(public_warehouse / "schedule_p.duckdb", warehouse)
    read_only(warehouse)
    unsaved, elsewhere = saved(*command), saved(*command, "--save-to", "mine")
    assert (unsaved["page"], unsaved["workbook"]) == (None, None) and "--save-to" in unsaved["said"]
    assert sorted(Path("mine").iterdir()) == [Path(elsewhere["page"]), Path(elsewhere["workbook"])]
    assert {key for key in unsaved if unsaved[key] != elsewhere[key]} == {"page", "workbook", "said"}
    assert main([*map(str, command), "--save-to", "warehouse/mine"]) == 1


@pytest.mark.slow
def test_the_public_benchmarks_need_no_cache_in_the_warehouse(tmp_path, read_only):
    read_only(tmp_path)
    with public_tables(folder=tmp_path / "public") as tables:
        assert tables.connect("source_files").execute("select layout from source_files").fetchall() == [("cas",)]


@pytest.mark.parametrize("arguments", [["run", "--output"], ["review", BOOK, "--save-to"]], ids=["run", "review"])
def test_an_address_is_no_folder(saved, capsys, arguments):
    assert main([*arguments, "s3://bucket/results"]) == 2
    assert "s3://bucket/results: is an address" in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path(BOOK)]
