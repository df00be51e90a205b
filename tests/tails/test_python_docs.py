import doctest
from pathlib import Path

from schedule_p import reserves, tails

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_examples_run():
    results = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert (results.failed, results.attempted > 10) == (0, True)


def test_every_public_name_is_on_the_page():
    text = PAGE.read_text("utf-8")
    assert [
        name for name in (*tails.__all__, *reserves.__all__) if f"`{name}" not in text and f"s.{name}" not in text
    ] == []
