"""The tutorial and the notebook's page, as a reader would follow them."""

import re
import shutil
from pathlib import Path

import pytest
from warehouses import SAMPLE

import schedule_p

DOCS = Path(__file__).parents[2] / "docs"
NUMBER = r"[-+]?\d[\d,]*\.\d+%?|[-+]?\d+%|\d,\d{3}"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


@pytest.fixture
def public_folder(public_warehouse, tmp_path, monkeypatch):
    """As after `make run`. What the commands write stays out of the shared warehouse."""
    (tmp_path / "warehouse").mkdir()
    (tmp_path / "warehouse/schedule_p.duckdb").symlink_to(public_warehouse / "schedule_p.duckdb")
    monkeypatch.chdir(tmp_path)


def test_each_number_of_the_memo_is_printed_by_its_command(public_warehouse, memo_on, tutorial):
    (memo, _), (_, printed) = tutorial, memo_on(public_warehouse)
    assert "Study baseline is verified" in printed["study verify memo.zip"]
    assert "?-0.052" in printed["study verify memo.zip"]
    assert "the largest move is -0.882 (R, fragile)" in " ".join(printed["study compare current baseline"].split())
    assert re.search(r"(?m)^baseline .* \?-0.052 .* !0.700$", printed["study compare current baseline"])
    traced = set()
    for numbers, command, heading in re.findall(r"^\| (.+) \| `(.+)` \| (.+) \|$", memo, re.MULTILINE):
        paragraphs = printed[command].split("\n\n")
        [found] = [text for text in paragraphs if text.startswith(heading.strip("`"))]
        assert set(re.findall(NUMBER, numbers)) <= set(re.findall(NUMBER, found)), (numbers, found)
        traced.update(re.findall(NUMBER, numbers))
    assert traced == set(re.findall(NUMBER, " ".join(re.findall(r"^>.*", memo, re.MULTILINE))))
    assert len(traced) > 10


def test_the_whole_tutorial_on_the_sample(sample_warehouse, memo_on, tutorial, follow, tmp_path, monkeypatch):
    (_, own_study), (_, printed) = tutorial, memo_on(sample_warehouse)
    assert "Study baseline is verified" in printed["study verify memo.zip"]
    shutil.copytree(sample_warehouse, tmp_path / "warehouse", symlinks=True)
    monkeypatch.chdir(tmp_path)
    [settings] = blocks(own_study, "toml")
    (tmp_path / "schedule-p.toml").write_text(settings)
    assert schedule_p.Warehouse.build(inputs=SAMPLE).table("studies").height == 2
    printed = follow(own_study)
    assert re.search(r"baseline +premium +H +minor_line_share +-0\.0529", printed["diff"])
    assert "First accident year" in printed["study compare baseline recent"]
    assert "Study recent is verified" in printed["study verify recent.zip"]


def test_the_notebooks_examples_run(public_folder):
    names = {}
    exec("".join(blocks((DOCS / "warehouse.md").read_text("utf-8"), "python")), names)
    assert names["later"].reserve_factors["first_reserve_year"].min() == 1998
    assert names["page"].exists()
