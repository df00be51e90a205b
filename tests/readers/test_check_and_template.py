from argparse import Namespace

import pytest
from warehouses import SAMPLE, tables_of

from schedule_p.commands import check, template
from schedule_p.errors import InputError
from schedule_p.settings.file import load_settings

KEYS = "company_code,statement_year,line,part,accident_year"


def checked(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    return check.main(Namespace(paths=[folder], config=None))


def test_check_says_what_each_file_was_read_as(capsys):
    assert check.main(Namespace(paths=[SAMPLE], config=None)) == 0
    output = capsys.readouterr().out
    assert "2007-part-1.csv: part table, 1,035 rows, statement 2007\n" in output
    assert "companies.csv: companies, 124 rows\n" in output


def test_check_lists_the_problems_of_every_file_and_writes_nothing(tmp_path, capsys):
    contents = {
        "a.csv": f"{KEYS},3,28\n1,2016,B,1,2016,9,5\n",
        "b.csv": f"{KEYS},3,28\n1,2016,B,1,2016,9,6\n",
        "c.csv": f"{KEYS},3,28\n2,2016,B,1,2016,nine,5\n",
        "d.csv": "",
        "~$lock.xlsx": "x",
    }
    with pytest.raises(InputError) as caught:
        checked(tmp_path, contents)
    assert [(problem.file[-5:], problem.row, problem.column) for problem in caught.value.problems] == [
        ("c.csv", 2, "3"),
        ("d.csv", None, None),
        ("a.csv", 2, "28"),
    ]
    assert "~$lock.xlsx: passed over (an Office lock file)" in capsys.readouterr().out
    assert {path.name for path in tmp_path.iterdir()} == contents.keys()


@pytest.mark.parametrize(("given", "absent", "other"), [(28, 3, "3\n1,2016,B,1"), (3, 28, "10\n1,2016,B,2")])
def test_a_column_that_calibration_needs_must_be_in_some_file(tmp_path, given, absent, other):
    with pytest.raises(InputError, match=f"Part 1 has no column {absent}"):
        checked(tmp_path, {"a.csv": f"{KEYS},{given}\n1,2016,B,1,2016,9\n"})
    assert checked(tmp_path, {"b.csv": f"{KEYS},{other},2016,5\n"}) == 0


def test_check_refuses_a_folder_without_data(tmp_path):
    with pytest.raises(InputError, match="holds no data files"):
        checked(tmp_path, {"README.md": "Filings go here."})


def test_the_template_has_every_layout_and_gives_factors(tmp_path):
    folder = tmp_path / "new" / "example"
    assert template.main(Namespace(directory=folder, review=False)) == 0
    load_settings(folder / "schedule-p.toml")
    tables = tables_of(tmp_path, [folder])
    layouts = {layout for (layout,) in tables.rows("select layout from source_files")}
    assert layouts == {"cas", "part_table", "printed_page", "companies"}
    # Six companies, two of them one pool, with ten accident years each.
    assert tables.rows("select lob, points from premium_risk_factors order by lob") == [("B", 50), ("D", 50)]


def test_the_template_keeps_a_users_file(tmp_path, capsys):
    (tmp_path / "schedule-p.toml").write_text("# mine", encoding="utf-8")
    assert template.main(Namespace(directory=tmp_path, review=False)) == 0
    assert (tmp_path / "schedule-p.toml").read_text(encoding="utf-8") == "# mine"
    assert "Kept" in capsys.readouterr().out
    with pytest.raises(InputError, match="is a file"):
        template.main(Namespace(directory=tmp_path / "schedule-p.toml", review=False))
