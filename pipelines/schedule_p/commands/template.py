"""`schedule-p template`: write an example of each input layout, and a commented settings file."""

import argparse
from importlib.resources import files
from pathlib import Path

from schedule_p.errors import InputError, Problem
from schedule_p.readers.listings.example import example_listing_file
from schedule_p.readers.statements.examples import example_files
from schedule_p.readers.triangles.example import FILE_NAME, example_review_file
from schedule_p.settings.file import DEFAULT_FILE
from schedule_p.terminal import printable


def main(args: argparse.Namespace) -> int:
    folder = Path(args.directory)
    settings = files("schedule_p.settings").joinpath("example.toml").read_text(encoding="utf-8")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "is a file; name a folder" if folder.is_file() else f"cannot be made: {error.strerror}"
        raise InputError(Problem(str(folder), cause)) from None
    # Never both: a run reads everything in its folder, and triangles are not a filing.
    examples = example_review_file() | example_listing_file() if args.review else example_files()
    for name, content in (examples | {DEFAULT_FILE.name: settings}).items():
        print(printable(_write_new(folder / name, content)))
    command = (
        f"review {folder / FILE_NAME} --line H1" if args.review else f"run --input {folder} --output example-warehouse"
    )
    print(printable(f"The companies and amounts are invented. Try them with: schedule-p {command}"))
    return 0


def _write_new(path: Path, content: str) -> str:
    try:
        with path.open("x", encoding="utf-8", newline="") as file:
            file.write(content)
    except FileExistsError:
        return f"Kept {path}, which was already there"
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot be written: {error.strerror}")) from None
    return f"Wrote {path}"
