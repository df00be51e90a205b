"""What the commands print: tables on standard output, progress on standard error."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text from a filing must not steer the terminal."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def progress(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def text_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], align: str) -> str:
    """Lay out cells that are already formatted. `align` has one letter per column, l or r."""
    import tabulate

    tabulate.MIN_PADDING = 0
    cells = [["" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    sides = ["right" if side == "r" else "left" for side in align] if cells else None
    return tabulate.tabulate(cells, headers=list(headers), colalign=sides, disable_numparse=True)
