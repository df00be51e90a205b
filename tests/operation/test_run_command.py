import shutil
import subprocess
import sys

import pytest
from warehouses import SAMPLE, query, schedule_p

from schedule_p.cli import main

HEADER = "company_code,statement_year,line,part,accident_year,3,28\n"


def run(*arguments):
    return main(["run", *map(str, arguments)])


def test_the_summary_sets_the_factors_beside_the_published_ones(public_warehouse):
    printed = public_warehouse.with_suffix(".out").read_text(encoding="utf-8")
    private_auto = next(line for line in printed.splitlines() if line.startswith("B ")).split()
    assert private_auto[-7:] == ["0.894", "0.793-0.989", "0.970", "0.974", "0.150", "0.036-0.272", "0.205"]
    assert len(printed.splitlines()) <= 50
    assert "1.395!" in printed and "Charges move" not in printed and "expense_load" in printed
    limits = ("adjusting-and-other", "model-transcribed", "our inference")
    for words in (*limits, "Benchmark tails", "accident year 2001", "report.html"):
        assert words in printed


def test_an_empty_data_raw_means_the_public_data(tmp_path, public_warehouse):
    shutil.copytree(public_warehouse, tmp_path / "warehouse", symlinks=True)
    (tmp_path / "data_raw").mkdir()
    (tmp_path / "data_raw" / "README.md").write_text("Put filings here.")
    done = schedule_p("run", cwd=tmp_path)
    assert done.returncode == 0
    assert "uses the public CAS Loss Reserve Database" in done.stderr
    assert "Nothing has changed since run 1" in done.stderr


def test_a_missing_mount_does_not_replace_own_results(warehouse, contents, monkeypatch, capsys):
    monkeypatch.chdir(warehouse.parent)
    before = contents(warehouse)
    assert run() == 2
    assert "built from your own files" in capsys.readouterr().err
    (warehouse.parent / "mount").mkdir()
    assert run("--input", SAMPLE, "--input", "mount") == 2
    assert "mount: holds no filings" in capsys.readouterr().err
    assert contents(warehouse) == before


def test_bad_files_are_all_listed_and_change_nothing(tmp_path, warehouse, contents):
    before = contents(warehouse)
    (bad := tmp_path / "bad").mkdir()
    (bad / "empty.csv").write_text("")
    (bad / "no-year.csv").write_text("company_code,line,part,accident_year,3,28\n1,B,1,2010,5,5\n")
    (bad / "words.csv").write_text(f"{HEADER}1,2010,B,1,2009,5,5\n1,2010,B,1,2010,five,5\n")
    done = schedule_p("run", "--input", SAMPLE, "--input", bad, "--output", warehouse)
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    for words in ("empty.csv", "no-year.csv", "statement_year", "words.csv, row 3, column 3", "five"):
        assert words in done.stderr
    assert contents(warehouse) == before


def test_part_1_without_premium_is_refused(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(f"{HEADER.replace(',3,', ',')}1,2010,B,1,2010,500\n")
    assert run("--input", tmp_path / "a.csv", "--output", tmp_path / "out") == 2
    assert "a.csv, column 3: Part 1 has no column 3" in capsys.readouterr().err


@pytest.mark.slow
def test_a_cell_given_twice_names_both_files_unless_one_is_amended_and_a_path_stays_a_path(tmp_path, capsys):
    tmp_path /= "it's [a] year=1 *"
    (filings := tmp_path / "o'clock").mkdir(parents=True)
    (filings / "a.csv").write_text(f"{HEADER}1,2010,B,1,2010,1000,500\n")
    (filings / "b.csv").write_text(f"{HEADER}1,2010,B,1,2010,1000,700\n")
    assert run("--input", filings, "--output", tmp_path / "out") == 2
    error = capsys.readouterr().err
    assert "a.csv, row 2, column 28: company 1, statement 2010, line B, Part 1, accident year 2010 is 500" in error
    assert "but 700 in" in error and "b.csv, row 2" in error
    (filings / "amended").mkdir()
    (filings / "b.csv").rename(filings / "amended" / "b.csv")
    assert run("--input", filings, "--output", tmp_path / "out") == 0
    assert query(tmp_path / "out", "select c28_net_incurred, source_file[-13:] from part_1") == [(700, "amended/b.csv")]
    paths = query(tmp_path / "out", "select path from source_files order by all")
    assert paths == [((filings / name).as_posix(),) for name in ("a.csv", "amended/b.csv")]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[studies.baseline]\npercentil = 0.9", "row 2: studies.baseline.percentil: unknown setting"),
        ("\n[studies.a]\npercentile = 90", "row 3: studies.a.percentile: should be less than 1"),
        ('[studies.a]\npooling = "no"', "studies.a.pooling: should be a valid boolean"),
        ("[studies.a]\nmin_maturity = { H1 = 3 }", "'H1' is not an RBC line of business"),
        ("[studies.a]\nexclude = [{ reason = 'all' }]", "give at least one of"),
        ("[studies.a]\nexpense_load = { B = 0.1 }", "studies.a.expense_load: this study is on the loss_lae basis"),
        ("[resources]\nmemory_limit = 'lots'", "resources.memory_limit: should be a size"),
        ("[studies", "not valid TOML"),
    ],
)
def test_a_bad_setting_is_named_and_changes_nothing(tmp_path, warehouse, contents, capsys, settings, message):
    before = contents(warehouse)
    (tmp_path / "bad.toml").write_text(settings)
    assert run("--input", SAMPLE, "--output", warehouse, "--config", tmp_path / "bad.toml") == 2
    error = capsys.readouterr().err
    assert "bad.toml" in error and message in error
    assert contents(warehouse) == before


@pytest.mark.parametrize("arguments", [["sql", "from runs"], ["diff"], ["run", "--input", str(SAMPLE)]])
def test_quick_commands_do_not_import_dagster(warehouse, arguments):
    script = "import sys; from schedule_p.cli import main; sys.exit(main(sys.argv[1:]) or 'dagster' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", script, *arguments, "--output", warehouse], check=False).returncode == 0
    )


def test_a_home_folder_in_a_flag(tmp_path, warehouse, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(warehouse.parent))
    monkeypatch.chdir(tmp_path)
    assert main(["sql", "select count(*) from runs", f"--output=~/{warehouse.name}"]) == 0
    assert run("--input", SAMPLE, f"--output=~/{warehouse.name}") == 0
    assert "Nothing has changed" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [warehouse]


def test_one_thread_holds_for_check(tmp_path):
    (tmp_path / "schedule-p.toml").write_text("[resources]\nthreads = 1")
    script = "from schedule_p.cli import main; main(); import polars; print(polars.thread_pool_size())"
    command = [sys.executable, "-c", script, "check", SAMPLE / "2010-part-1.csv"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.endswith("\n1\n")


def test_an_unfinished_download_is_passed_over(tmp_path, capsys):
    shutil.copy(SAMPLE / "2010-part-1.csv", tmp_path)
    shutil.copy(SAMPLE / "2009-part-1.csv", tmp_path / "x.csv.download")
    assert main(["check", str(tmp_path)]) == 0
    assert "x.csv.download: passed over (an unfinished download" in capsys.readouterr().out


def test_two_companies_under_one_heading_are_one_problem(tmp_path, capsys):
    rows = [f"1,2010,B,1,{year},{premium},{premium // 2}\n" for premium in (1000, 2000) for year in range(2001, 2011)]
    (tmp_path / "a.csv").write_text(HEADER + "".join(rows))
    assert main(["check", str(tmp_path)]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "19 more values of that company disagree" in line and "its own heading" in line
