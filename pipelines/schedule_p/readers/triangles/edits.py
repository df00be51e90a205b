"""The flags and `[review.columns]` as edits to a map. What the user says is never dropped in silence."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from schedule_p.errors import Problem
from schedule_p.methods.choices import BALANCES
from schedule_p.methods.triangles.reading import address_of
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.maps import LOSSES, UNSETTLED, Block, Map
from schedule_p.settings.columns import IGNORE, folded
from schedule_p.settings.review_columns import AMOUNTS, KEYS


class Said(NamedTuple):
    """The setting's key as the file writes it, and its meaning. `basis` may be blank."""

    text: str
    measure: str
    basis: str


def said_of(texts: Iterable[str], hints: Hints) -> Said | None:
    """The first of a block's addresses and labels to which the settings give a measure."""
    for text in texts:
        basis, _, measure = (hints.meaning_of(text) or "").rpartition(" ")
        if measure in (*AMOUNTS, IGNORE):
            return Said(text, measure, basis)
    return None


def edited(chart: Map, hints: Hints, log: Log) -> tuple[Map, list[Problem]]:
    """A map that was given, with the user's other words laid over it; and a problem for each that changes nothing."""
    blocks, used = [], set()
    for block in chart.block:
        update = {}
        if said := said_of([address_of(block.sheet, block.cells), block.cells, block.title], hints):
            used.add(folded(said.text))
            update = {"measure": said.measure} | ({"basis": said.basis} if said.basis else {})
        elif hints.measure and block.measure == UNSETTLED:
            update = {"measure": hints.measure}
        if hints.incremental and "basis" not in update and update.get("measure", block.measure) not in BALANCES:
            update["basis"] = "incremental"
        blocks.append(block.model_copy(update=update))
    # The map already says which columns are keys, and may have been written under these very settings.
    used |= {key for key, meaning in hints.columns.items() if meaning in (*KEYS, IGNORE)}
    return chart.model_copy(update={"block": blocks}), list(unmet(blocks, used, hints, log))


def unmet(blocks: Collection[Block], used: Collection[str], hints: Hints, log: Log) -> Iterator[Problem]:
    """`used` are the keys of the settings that took effect."""
    for key, meaning in hints.columns.items():
        if key not in used:
            found = "names nothing that can be read so" if key in hints.found else "matches no header, title or range"
            yield Problem(log.file, f'"{key}" = "{meaning}" under [review.columns] {found}; correct it, or remove it')
    read = [block for block in blocks if block.is_read]
    if any(block.unsettled for block in read) or not any(block.amount in LOSSES for block in read):
        return
    if hints.measure and not any(block.amount.startswith(hints.measure) for block in read):
        yield Problem(
            log.file,
            f"--measure {hints.measure} fits none of the triangles, which each say what they hold; to overrule one, "
            "name it under [review.columns]",
        )
    if hints.incremental and not any(block.basis == "incremental" for block in read):
        yield Problem(log.file, "--incremental fits none of the triangles that are read; leave it out")
