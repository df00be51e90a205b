"""Arguments that several commands share."""

import argparse
from pathlib import Path


def user_path(text: str) -> Path:
    """A shell expands ~ in `--output ~/x`, but not in `--output=~/x`, and nor does cron or Windows."""
    try:
        return Path(text).expanduser()
    except RuntimeError:
        # No such user, as with an Office lock file named ~$book.xlsx.
        return Path(text)


def add_output(parser: argparse.ArgumentParser, meaning: str = "the warehouse") -> None:
    parser.add_argument(
        "--output", type=user_path, default=Path("warehouse"), metavar="DIR", help=f"{meaning} (default: warehouse)"
    )


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config", type=user_path, metavar="FILE", help="settings (default: schedule-p.toml if it exists)"
    )


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=("table", "json"), default="table", help="(default: table)")


def add_save_to(parser: argparse.ArgumentParser, subfolder: str) -> None:
    meaning = f"where the page and the workbook go (default: {subfolder} in the warehouse)"
    parser.add_argument("--save-to", type=user_path, metavar="DIR", help=meaning)
