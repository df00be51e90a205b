import hashlib
import json
import stat
import zipfile

import polars as pl
import pytest

from schedule_p.cli import main
from schedule_p.studies import archive
from schedule_p.studies.verify import table_differences


@pytest.fixture(scope="module")
def bundle(sample_warehouse, memo_on):
    """The one that the tutorial exports."""
    folder, _ = memo_on(sample_warehouse)
    return folder / "memo.zip"


@pytest.fixture
def members(bundle):
    with zipfile.ZipFile(bundle) as file:
        return {name: file.read(name) for name in file.namelist()}


@pytest.fixture
def verify(tmp_path, monkeypatch, capsys):
    """The status and the output, in a folder that holds nothing but the bundle, before and after."""
    (folder := tmp_path / "folder").mkdir()
    monkeypatch.chdir(folder)

    def run(content):
        if isinstance(content, bytes):
            (folder / "given.zip").write_bytes(content)
        else:
            with zipfile.ZipFile(folder / "given.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
                for name, member in content.items():
                    file.writestr(name, member)
        capsys.readouterr()
        status = main(["study", "verify", "given.zip"])
        assert sorted(path.name for path in tmp_path.rglob("*")) == ["folder", "given.zip"]
        return status, "".join(capsys.readouterr())

    return run


def with_manifest(members, edit=lambda manifest: None):
    """As a careful forger would leave it, with every checksum right."""
    manifest = json.loads(members["bundle.json"])
    manifest["checksums"] = {name: hashlib.sha256(members[name]).hexdigest() for name in manifest["checksums"]}
    edit(manifest)
    return members | {"bundle.json": json.dumps(manifest)}


def edited(content, **columns):
    return pl.read_csv(content).with_columns(**columns).write_csv().encode()


def test_a_bundle_holds_the_study_and_no_other_settings(members):
    assert {"study.html", "study.xlsx", "premium_risk_factors.csv", "inputs/filed_amounts.csv"} <= members.keys()
    manifest = json.loads(members["bundle.json"])
    assert sorted(manifest["settings"]) == ["capital", "interval", "studies"]
    assert len(manifest["sources"]) == 17 and b"may be licensed" in members["README.txt"]


def test_forged_rows_results_and_pages_are_all_found(members, verify):
    is_d = pl.col("lob") == "D"
    members["inputs/filed_amounts.csv"] = edited(
        members["inputs/filed_amounts.csv"], loss_lae=pl.col("loss_lae") * pl.when(is_d).then(1.01).otherwise(1)
    )
    members["reserve_risk_factors.csv"] = edited(
        members["reserve_risk_factors.csv"], rrf=pl.when(is_d).then(0.5).otherwise("rrf")
    )
    status, printed = verify(with_manifest(members) | {"study.html": b"Signed"})
    assert status == 1
    assert "premium_risk_factors.csv, study baseline, lob D: prf is 0.91" in printed
    assert "reserve_risk_factors.csv, study baseline, lob D: rrf is 0.5 in the bundle, and works out as 0.04" in printed
    assert "study.html has been changed" in printed
    assert "risk_factors.csv, study baseline, lob B" not in printed


def test_each_kind_of_difference_is_named():
    ours = pl.DataFrame({"study": "s", "lob": list("ABCDEF"), "prf": [1.0, 1.0, None, 1.0, 1.0, 1.0]})
    theirs = b"study,lob,prf\ns,A,1.0000000000001\ns,B,nan\ns,C,x\ns,D,1\ns,D,1\ns,E,1\ns,G,1\n"
    found = list(table_differences("premium_risk_factors", archive.read_text_columns(theirs), ours))
    assert [text.partition("lob ")[2] for text in found] == [
        "B: prf is nan in the bundle, and works out as 1.0",
        "C: prf is x in the bundle, and works out as blank",
        "D: is in the bundle twice",
        "F: is missing from the bundle",
        "G: is in the bundle, but does not come from its rows",
    ]


def test_text_stays_text_and_reads_back_the_same():
    rows = pl.DataFrame({"name": ["=1+1", " @x", "'quoted", "", None, "007"], "amount": -0.1 - 0.2})
    assert archive.as_csv(rows).splitlines()[1].startswith(b"'=1+1,-0.3")
    text = archive.read_text_columns(archive.as_csv(rows))
    assert text.with_columns(pl.col("amount").cast(pl.Float64)).equals(rows)


def link():
    entry = zipfile.ZipInfo("link")
    entry.external_attr = (stat.S_IFLNK | 0o777) << 16
    return entry


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        ({"../outside.txt": "x"}, "outside its folder"),
        ({"/outside.txt": "x"}, "outside its folder"),
        ({"inputs\\..\\..\\outside.txt": "x"}, "outside its folder"),
        ({link(): "target"}, "is a link"),
        ({"Study.HTML": "x"}, "two members named"),
        ({"bundle.json": "{"}, "is damaged: bundle.json"),
        ({"bundle.json": '{"bundle_format": 2}'}, "made by a newer schedule-p"),
        ({"inputs/companies.csv": b"\xff\xfe"}, "is damaged"),
    ],
)
def test_a_hostile_or_damaged_member_is_refused(members, verify, added, cause):
    status, printed = verify(members | added)
    assert (status, printed.startswith("error: given.zip: "), cause in printed) == (2, True, True), printed


def test_a_member_that_expands_too_far_is_refused(verify):
    assert verify({"zeros": bytes(70 * 2**20)})[1].count("it would expand from") == 1


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda manifest: manifest["results"].remove("premium_risk_factors"), "lacks the results premium_risk_factors"),
        (lambda manifest: manifest["inputs"].pop("filed_amounts"), "an input table is missing"),
        (lambda manifest: manifest["inputs"].update(study_points={}), "study_points cannot be the input"),
        (lambda manifest: manifest["inputs"]["companies"].update(combined="INT; select 1"), "inputs, companies"),
        (lambda manifest: manifest["settings"]["studies"]["baseline"].update(percentile=2), "baseline.percentile"),
    ],
)
def test_a_manifest_cannot_steer_the_check(members, verify, edit, cause):
    status, printed = verify(with_manifest(members | {"inputs/study_points.csv": b"a\n"}, edit))
    assert (status, cause in printed) == (2, True), printed


def test_a_broken_file_is_refused(bundle, members, verify):
    whole = bundle.read_bytes()
    flipped = whole[:5000] + bytes([whole[5000] ^ 1]) + whole[5001:]
    without = {name: content for name, content in members.items() if name != "data_points.csv"}
    for content, cause in [(whole[:9000], "damaged"), (flipped, "damaged"), (b"", "not a zip"), (without, "it lacks")]:
        status, printed = verify(content)
        assert (status, cause in printed) == (2, True), printed


def test_export_keeps_a_file_that_is_no_bundle(sample_warehouse, tmp_path):
    (file := tmp_path / "filings.zip").write_text("mine")
    assert main(["study", "export", "baseline", str(file), "--output", str(sample_warehouse)]) == 2
    assert file.read_text() == "mine"
