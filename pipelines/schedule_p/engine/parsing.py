"""Parse each source file once, into a cache entry of its own."""

import multiprocessing
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from schedule_p.engine.cache import Cache, Facts
from schedule_p.engine.versions import digest, reader_version
from schedule_p.errors import InputError, Problem, RunError
from schedule_p.readers.files.sources import Source
from schedule_p.readers.statements.pieces import Piece, Pieces, UnreadFile
from schedule_p.readers.statements.reading import Reading
from schedule_p.settings import Settings

# A second file fills the core that the first leaves idle. More would only take memory.
_MOST_THREADS = 2
# The PDF library works on one file at a time in a process. Starting another costs about as much as reading one.
_LEAST_PDFS_PER_PROCESS = 2
_MOST_PROCESSES = 8


@dataclass(frozen=True)
class ParsedFile:
    source: Source
    folder: Path
    reading: Reading
    is_new: bool = False

    @property
    def pieces(self) -> Sequence[Piece]:
        return [Piece(*fields) for fields in self.reading.pieces]


def parse_files(sources: Sequence[Source], settings: Settings, cache: Cache) -> list[ParsedFile]:
    """A bad file does not stop the others, so that one run lists every problem."""
    results = parse_each(sources, settings, cache)
    if problems := [problem for result in results if isinstance(result, list) for problem in result]:
        raise InputError(problems)
    return [result for result in results if isinstance(result, ParsedFile)]


def parse_each(sources: Sequence[Source], settings: Settings, cache: Cache) -> list[ParsedFile | list[Problem]]:
    version, cores = reader_version(settings), settings.resources.cores
    parse = partial(_parse, settings=settings, cache=cache, version=version)
    pdfs = [source for source in sources if source.path.suffix.lower() == ".pdf"]
    new_pdfs = [source for source in pdfs if not cache.reusable(_entry_name(source, version))]
    done: dict[Source, ParsedFile | UnreadFile] = {}
    if (processes := min(cores, _MOST_PROCESSES, len(new_pdfs) // _LEAST_PDFS_PER_PROCESS)) > 1:
        try:
            with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as workers:
                done = dict(zip(new_pdfs, workers.map(parse, new_pdfs), strict=True))
        except BrokenProcessPool:
            raise RunError("A process that was reading PDFs ended suddenly. Try threads = 1 in [resources].") from None
    with ThreadPoolExecutor(min(cores, _MOST_THREADS)) as threads:
        results = list(threads.map(lambda source: done.get(source) or parse(source), sources))
    # Pieces of one statement are read again: first those that lacked a code, then the others, for their NONE parts.
    for kind in (UnreadFile, ParsedFile):
        rests = _rest_of_each(results)
        results = [
            parse(source, pieces=rests[index]) if index in rests and isinstance(result, kind) else result
            for index, (source, result) in enumerate(zip(sources, results, strict=True))
        ]
    return [result.problems if isinstance(result, UnreadFile) else result for result in results]


def _rest_of_each(results: Sequence[ParsedFile | UnreadFile]) -> dict[int, Pieces]:
    """For each file that may need another PDF of its statement, by its place in the list."""
    statements: dict[tuple[str, str], list[tuple[int, Piece]]] = {}
    for index, result in enumerate(results):
        for piece in result.pieces:
            statements.setdefault((piece.name, piece.year), []).append((index, piece))
    shared: dict[int, list[tuple[int, Piece]]] = {}
    for found in statements.values():
        # Two companies can share a name.
        if len(found) > 1 and len({piece.code for _, piece in found} - {None}) <= 1:
            for index in dict(found):
                shared.setdefault(index, []).extend(found)
    return {
        index: Pieces(
            [piece for _, piece in found],
            [file.folder for at in dict(found) if at != index and isinstance(file := results[at], ParsedFile)],
        )
        for index, found in shared.items()
        if not all(piece.stands_alone for piece in results[index].pieces)
    }


def _entry_name(source: Source, version: str, pieces: Pieces | None = None) -> str:
    rest = [pieces.others, [folder.name for folder in pieces.folders]] if pieces else []
    # The name counts because a line or a company code can come from it.
    return f"file-{digest(source.sha256, source.path.name, version, *rest)}"


def _parse(
    source: Source, settings: Settings, cache: Cache, version: str, pieces: Pieces | None = None
) -> ParsedFile | UnreadFile:
    def write(folder: Path) -> Facts:
        # Polars loads only when there is a file to read.
        from schedule_p.readers.statements.ingest import read_source

        reading = read_source(source, settings, folder, pieces)
        # Rows read from one content must never be stored under the hash of another.
        status = source.path.stat()
        if (status.st_size, status.st_mtime_ns) != (source.size, source.mtime_ns):
            raise InputError(Problem(source.name, "changed while it was being read; run again once it is copied"))
        return asdict(reading)

    try:
        entry = cache.get(_entry_name(source, version, pieces), write)
    except InputError as error:
        # A new error, since the traceback of this one holds the file's content.
        return UnreadFile(error.problems, error.pieces if isinstance(error, UnreadFile) else ())
    return ParsedFile(source, entry.folder, Reading(**entry.facts), entry.is_new)
