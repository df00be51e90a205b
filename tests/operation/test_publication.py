"""The switch from one build to the next, cut short at every step. Each file holds the number of its run."""

import itertools
import os
import shutil
from pathlib import Path

import pytest

from schedule_p.errors import RunError
from schedule_p.warehouse import publication
from schedule_p.warehouse.folder import DATABASE, MANIFEST, REPORT, WORKBOOK, OutputFolder
from schedule_p.warehouse.history import Record, read_record, recorded_ids

FILES = (DATABASE, "parquet/table.parquet", REPORT, WORKBOOK)


class Killed(BaseException):
    pass


def publish(root, run_id):
    output = OutputFolder(root)
    draft = output.scratch / "build"
    for folder in ("parquet", publication.RECORD):
        (draft / folder).mkdir(parents=True)
    for name in FILES:
        (draft / name).write_text(str(run_id))
    for folder in (draft, draft / publication.RECORD):
        Record(run_id, "", "", 1, "", "", {}, {}, [], [], []).write(folder / MANIFEST)
    publication.publish(draft, output)


def runs_seen(root):
    seen = [int((root / name).read_text()) for name in FILES if (root / name).exists()]
    return seen + ([read_record(root / MANIFEST).run_id] if (root / MANIFEST).exists() else [])


def first_run(root, kind):
    publish(root / "original", 1)
    return shutil.copytree(root / "original", root / "warehouse", symlinks=kind == "links")


def die_at(step, patch):
    """Stop before the nth change to the file system."""
    changes = itertools.count()

    def counted(change):
        def call(*arguments, **options):
            if next(changes) >= step:
                raise Killed
            return change(*arguments, **options)

        return call

    for name in ("rename", "replace", "symlink", "unlink", "rmdir"):
        patch.setattr(os, name, counted(getattr(os, name)))


@pytest.mark.parametrize("kind", ["links", "no links", "copied"])
def test_a_kill_at_any_step_never_mixes_two_runs(tmp_path, monkeypatch, kind):
    if kind == "no links":
        monkeypatch.setattr(publication, "links_work", lambda output: False)
    outcomes = set()
    for step in itertools.count():
        root = first_run(tmp_path / str(step), kind)
        with monkeypatch.context() as patch:
            die_at(step, patch)
            try:
                publish(root, 2)
                break
            except Killed:
                pass
        assert len(set(runs_seen(root))) <= 1
        assert kind != "links" or len(runs_seen(root)) == 5
        publication.recover(output := OutputFolder(root))
        [survivor] = set(runs_seen(root))
        assert len(runs_seen(root)) == 5
        assert recorded_ids(output) == [1, 2][:survivor]
        outcomes.add(survivor)
        publish(root, survivor + 1)
        assert runs_seen(root) == [survivor + 1] * 5
        assert len(list(output.builds.iterdir())) == len(list(output.scratch.parent.iterdir())) == 1
    assert outcomes == {1, 2}


@pytest.mark.parametrize("open_file", [DATABASE, WORKBOOK])
def test_a_file_that_cannot_be_replaced_keeps_both_results(tmp_path, monkeypatch, open_file):
    monkeypatch.setattr(publication, "links_work", lambda output: False)
    root, replace = first_run(tmp_path, "no links"), os.replace

    def as_on_windows(source, target):
        if Path(source) == root / open_file:
            raise PermissionError(13, "The file is being used by another process", str(source))
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(RunError, match=f"would not replace .*{open_file}") as raised:
        patch.setattr(os, "replace", as_on_windows)
        publish(root, 2)
    [kept] = root.glob(".schedule-p/builds/2-*")
    assert str(kept) in str(raised.value)
    assert (runs_seen(root), runs_seen(kept)) == ([1] * 5, [2] * 5)
    publish(root, 2)
    assert runs_seen(root) == [2] * 5
