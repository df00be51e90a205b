"""What a command has worked out, which the terminal and a notebook both show."""

import argparse
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schedule_p.commands.arguments import user_path
from schedule_p.errors import as_run_error
from schedule_p.layout.model import Document
from schedule_p.layout.page import page_of
from schedule_p.layout.saving import save_document, save_result
from schedule_p.terminal import printable


@dataclass(frozen=True, repr=False)
class Result:
    """A review, a company's charges, or a study's exhibits. A notebook shows its page, and `print` its summary.

    Attributes
    ----------
    data : dict
        What the command prints with `--format json`.
    """

    data: dict[str, Any]
    _text: str
    _document: Document
    _name: str
    _sources: Sequence[Path] = ()

    def save(self, folder: str | os.PathLike[str]) -> tuple[Path, Path]:
        """Write the page and the workbook in `folder`, and return their paths. A file that you edited is kept."""
        with as_run_error():
            return save_document(self._document, user_path(os.fspath(folder)), self._name, self._sources)

    def __repr__(self) -> str:
        return printable(self._text)

    def _repr_html_(self) -> str:
        """In a frame, so that the page's styles and the notebook's leave each other alone."""
        # Without a base, a link to a section would load the notebook itself into the frame.
        page = page_of(self._document).replace("<head>", '<head><base href="about:srcdoc">', 1)
        source = page.replace("&", "&amp;").replace('"', "&quot;")
        return f'<iframe sandbox srcdoc="{source}" style="width: 100%; height: 48em; border: 0"></iframe>'


def show(result: Result, args: argparse.Namespace, subfolder: str) -> None:
    """Save it and print it, as a command's flags ask."""
    saved = save_result(result._document, result._name, args.save_to, args.output / subfolder, result._sources)
    if args.format == "json":
        print(json.dumps(result.data | saved.as_json(), indent=2, allow_nan=False))
    else:
        print(f"{result!r}\n\n{saved}")
