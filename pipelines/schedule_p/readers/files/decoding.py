"""Turn a stream of text in any usual encoding into blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from schedule_p.readers.files.limits import MIB

BLOCK_BYTES = 16 * MIB
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MOST_LINES_IN_A_CELL = 50
_UTF_8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# Bytes that Windows-1252 leaves unused, or more accented letters in a row than a Western word has.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}")


class NotText(Exception):
    """The cause, and the line if it is known."""


def read_blocks(stream: IO[bytes], note: Callable[[str], None]) -> Iterator[tuple[bytes, int]]:
    """Each block with the number of its first line. Lines end in LF, but the very last may have no end."""
    line = 1
    for block in _whole_lines(_chunks(stream)):
        if b"\0" in block:
            row = line + block.count(b"\n", 0, block.index(b"\0"))
            raise NotText("holds zero bytes: it is not text, or was copied only in part", row)
        if not block.isascii():
            block = _as_utf_8(block, line, note)
        yield block, line
        line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    chunk = stream.read(BLOCK_BYTES)
    encoding = _wide_encoding(chunk[:2000])
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    chunk = chunk.removeprefix(codecs.BOM_UTF8)
    while chunk:
        following = stream.read(BLOCK_BYTES)
        try:
            yield decoder.decode(chunk, final=not following).encode() if decoder else chunk
        except UnicodeError:
            raise NotText(f"is cut short or damaged: it starts as {encoding} text but does not stay so", None) from None
        chunk = following


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.05 * len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    block = next(chunks, b"")
    for chunk in chunks:
        end = _last_line_end(block)
        if end:
            yield _with_line_feeds(block[:end])
        elif len(block) > 2 * BLOCK_BYTES:
            raise NotText("has no line ends, so it is not a table", None)
        block = block[end:] + chunk
    if block := block.rstrip(b"\x1a"):
        yield _with_line_feeds(block)


def _last_line_end(block: bytes) -> int:
    """Where to cut: after a line, and outside quotes unless a stray quote hides where they close."""
    last = end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
    quotes = block.count(b'"', 0, end) if b'"' in block else 0
    for _ in range(_MOST_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return end
        earlier = block.rfind(b"\n", 0, max(end - 1, 0)) + 1
        quotes -= block.count(b'"', earlier, end)
        end = earlier
    return last


def _with_line_feeds(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    # Python's csv module writes CR CR LF on Windows when the file is opened carelessly.
    return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _as_utf_8(block: bytes, line: int, note: Callable[[str], None]) -> bytes:
    try:
        block.decode()
    except UnicodeDecodeError as error:
        row = line + block.count(b"\n", 0, error.start)
        if _UTF_8_LETTER.search(block):
            raise NotText("is not UTF-8 here, though it is elsewhere; save it again as UTF-8", row) from None
        if _NOT_WESTERN.search(block):
            raise NotText("is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8", row) from None
        block = block.decode("cp1252").encode()
        note("not UTF-8, so read as Windows-1252")
    return block
