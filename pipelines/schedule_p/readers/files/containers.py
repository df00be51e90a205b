"""Open a file by its content, through any archives, down to its sheets."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files import limits
from schedule_p.readers.files.binary_workbooks import read_binary_workbook
from schedule_p.readers.files.delimited import read_delimited
from schedule_p.readers.files.grid import Grid, Log, Sheet, TooWrong
from schedule_p.readers.files.old_workbooks import read_old_workbook
from schedule_p.readers.files.parquet import read_parquet
from schedule_p.readers.files.strays import UNFINISHED, is_amended, why_not_data
from schedule_p.readers.files.workbooks import read_workbook
from schedule_p.readers.files.worksheets import Worksheets
from schedule_p.readers.files.xml_workbooks import NAMESPACE, read_xml_workbook

_SAVE_AS = "save it as XLSX, CSV or Parquet"
_UNSUPPORTED = {
    rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar": "is an archive, but not zip or gzip; unpack it",
    rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": f"is a web page or XML; {_SAVE_AS}",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': f"is JSON; {_SAVE_AS}",
    rb"version https://git-lfs": "is a Git LFS pointer, not the file itself; run git lfs pull",
}
_OTHER_FORMATS = ".json .jsonl .sas7bdat .xpt .dta .sav .rds .rdata .mdb .accdb .db .duckdb .sqlite .feather .arrow"
_XML_WORKBOOK = re.compile(rb"<(\w+:)?Workbook\s[^>]*" + NAMESPACE.encode())
_DAMAGED = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeDecodeError)


@dataclass(frozen=True)
class _Place:
    """A file, or a member of an archive in it."""

    file_name: str
    member: str | None = None
    amended: bool = False
    depth: int = 0


class _Allowance:
    """What is left of the bytes that one file may expand to."""

    def __init__(self, file: str, size: int) -> None:
        by_ratio = max(size * limits.MOST_EXPANSION, limits.EXPANSION_COUNTS_FROM)
        self.left = min(by_ratio, limits.MOST_EXPANDED_BYTES)
        cause = limits.too_large("the unpacked content", limits.MOST_EXPANDED_BYTES)
        if self.left == by_ratio:
            cause = (
                f"unpacks to over {limits.MOST_EXPANSION} times its size, the limit; if it is sound, unpack it first"
            )
        self.refusal = Problem(file, cause)

    def spend(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise TooWrong(self.refusal)


class _Gzip(gzip.GzipFile):
    """Gzip does not declare its size, so it is counted as it is read."""

    def __init__(self, stream: IO[bytes], allowance: _Allowance) -> None:
        super().__init__(fileobj=stream, mode="rb")
        self.allowance = allowance

    def read(self, size: int | None = -1) -> bytes:
        content = super().read(size)
        self.allowance.spend(len(content))
        return content


def read_sheets(path: Path, log: Log) -> Iterator[Sheet]:
    """Every sheet in the file, each to be read before the next. One that cannot be opened is reported to the log."""
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(Problem(log.file, f"cannot be read: {error.strerror}")) from None
    with reporting(log, None), stream:
        size = path.stat().st_size
        if size > limits.MOST_FILE_BYTES:
            raise InputError(Problem(log.file, limits.too_large("the file", limits.MOST_FILE_BYTES)))
        yield from _open(stream, _Place(path.name), _Allowance(log.file, size), log)


@contextmanager
def reporting(log: Log, sheet: str | None) -> Iterator[None]:
    """Log what stops one sheet or member, so that the others are still read."""
    try:
        yield
    except TooWrong:
        raise
    except InputError as error:
        log.report(error.problems)
    except _DAMAGED as error:
        log.report([Problem(log.file, f"is cut short or damaged ({error})", sheet)])


def _open(stream: Any, place: _Place, allowance: _Allowance, log: Log) -> Iterator[Sheet]:
    def refuse(cause: str) -> InputError:
        return InputError(Problem(log.file, cause, place.member))

    start = stream.read(2048)
    stream.seek(0)
    suffix = PurePosixPath(place.file_name.lower()).suffix
    if not start:
        raise refuse("the file is empty")
    if suffix in UNFINISHED:
        raise refuse("is a download or copy that has not finished")
    if start.startswith(b"%PDF-") or (suffix == ".pdf" and not start.startswith(b"version https://git-lfs")):
        yield Sheet(place.file_name, place.member, None, place.amended, _no_grid(place, log), pdf=_pdf(stream, refuse))
        return
    is_xml_workbook = _XML_WORKBOOK.search(start.replace(b"\0", b""))
    for pattern, cause in _UNSUPPORTED.items():
        if re.match(pattern, start, re.DOTALL | re.IGNORECASE) and not is_xml_workbook:
            raise refuse(cause)
    if place.depth > limits.MOST_NESTING:
        raise refuse(f"archives are nested more than {limits.MOST_NESTING} deep, the limit; unpack them")
    if start.startswith(b"\x1f\x8b"):
        inner = replace(place, file_name=re.sub(r"(?i)\.gz(ip)?$", "", place.file_name), depth=place.depth + 1)
        with _Gzip(stream, allowance) as unpacked:
            yield from _open(unpacked, inner, allowance, log)
    elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield from _open_zip(_in_memory(stream, place, log) if place.depth else stream, place, allowance, log)
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        yield from _sheets(read_old_workbook(_in_memory(stream, place, log).getvalue(), place.member, log), place)
    elif is_xml_workbook:
        content = _in_memory(stream, place, log).getvalue()
        yield from _sheets(read_xml_workbook(io.BytesIO(content.lstrip()), place.member, log), place)
    elif start.startswith(b"PAR1"):
        pieces = read_parquet(_in_memory(stream, place, log) if place.depth else stream, place.member, log)
        yield Sheet(place.file_name, place.member, None, place.amended, pieces)
    elif suffix in _OTHER_FORMATS.split():
        raise refuse(f"{suffix} files are not read; {_SAVE_AS}")
    else:
        pieces = read_delimited(stream, place.member, log)
        yield Sheet(place.file_name, place.member, None, place.amended, pieces, text=stream)


def _pdf(stream: Any, refuse: Callable[[str], InputError]) -> bytes:
    content: bytes = stream.read(limits.MOST_PDF_BYTES + 1)
    if len(content) > limits.MOST_PDF_BYTES:
        raise refuse(
            f"is a PDF of over {limits.MOST_PDF_BYTES // limits.MIB} MiB, the limit; keep only its Schedule P pages"
        )
    return content


def _no_grid(place: _Place, log: Log) -> Iterator[Grid]:
    """For a reader that takes no PDF, and asks for its cells."""
    yield from ()
    raise InputError(Problem(log.file, f"is a PDF; copy its tables into a workbook and {_SAVE_AS}", place.member))


def _sheets(worksheets: Worksheets, place: _Place) -> Iterator[Sheet]:
    for name, is_hidden, pieces in worksheets:
        yield Sheet(place.file_name, place.member, name, place.amended, pieces, is_hidden=is_hidden)


def _in_memory(stream: IO[bytes], place: _Place, log: Log) -> io.BytesIO:
    """Zip and Parquet are read from their ends, which a compressed stream cannot reach quickly."""
    content = io.BytesIO()
    while chunk := stream.read(16 * limits.MIB):
        content.write(chunk)
        if content.tell() > limits.MOST_WORKBOOK_BYTES:
            raise InputError(Problem(log.file, limits.too_large("it", limits.MOST_WORKBOOK_BYTES), place.member))
    return content


def _open_zip(stream: IO[bytes], place: _Place, allowance: _Allowance, log: Log) -> Iterator[Sheet]:
    def refuse(cause: str) -> InputError:
        return InputError(Problem(log.file, cause, place.member))

    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise refuse("is cut short or damaged: its list of contents cannot be read") from None
    members, names = archive.infolist(), set(archive.namelist())
    if len(members) > limits.MOST_MEMBERS:
        raise refuse(f"holds more than {limits.MOST_MEMBERS:,} files, the limit; split it")
    size = sum(member.file_size for member in members)
    allowance.spend(size)
    if names & {"xl/workbook.xml", "xl/workbook.bin"}:
        if size > limits.MOST_WORKBOOK_BYTES:
            raise refuse(limits.too_large("the unpacked workbook", limits.MOST_WORKBOOK_BYTES))
        stream.seek(0)
        read = read_workbook if "xl/workbook.xml" in names else read_binary_workbook
        yield from _sheets(read(stream.read(), place.member, log), place)
    elif names & {"[Content_Types].xml", "META-INF/manifest.xml", "Index/Document.iwa"}:
        raise refuse(f"is an office document other than an Excel workbook; {_SAVE_AS}")
    else:
        for member in sorted(members, key=lambda member: member.filename):
            yield from _open_member(archive, member, place, allowance, log)


def _open_member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, outer: _Place, allowance: _Allowance, log: Log
) -> Iterator[Sheet]:
    path = PurePosixPath(member.filename.replace("\\", "/"))
    if member.filename.endswith(("/", "\\")):
        return
    label = f"{outer.member}/{path}" if outer.member else str(path)
    folders = tuple(folder for folder in path.parts[:-1] if folder != "..")
    reasons = [*(why_not_data(folder, folder=True) for folder in folders), why_not_data(path.name)]
    if reason := next(filter(None, reasons), None):
        log.note(label, f"passed over as {reason}")
        return
    with reporting(log, label):
        if member.flag_bits & 1:
            raise InputError(Problem(log.file, "has a password; unpack it first", label))
        try:
            stream = archive.open(member)
        except (NotImplementedError, ValueError, OSError):
            raise InputError(Problem(log.file, "is packed in a way that cannot be read; unpack it", label)) from None
        with stream:
            place = _Place(path.name, label, outer.amended or is_amended(folders), outer.depth + 1)
            yield from _open(stream, place, allowance, log)
