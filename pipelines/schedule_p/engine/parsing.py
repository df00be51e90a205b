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
    done: dict[Source, ParsedFile | list[Problem]] = {}
    if (processes := min(cores, _MOST_PROCESSES, len(new_pdfs) // _LEAST_PDFS_PER_PROCESS)) > 1:
        try:
            with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as workers:
                done = dict(zip(new_pdfs, workers.map(parse, new_pdfs), strict=True))
        except BrokenProcessPool:
            raise RunError("A process that was reading PDFs ended suddenly. Try threads = 1 in [resources].") from None
    with ThreadPoolExecutor(min(cores, _MOST_THREADS)) as threads:
        return list(threads.map(lambda source: done.get(source) or parse(source), sources))


def _entry_name(source: Source, version: str) -> str:
    # The name counts because a line or a company code can come from it.
    return f"file-{digest(source.sha256, source.path.name, version)}"


def _parse(source: Source, settings: Settings, cache: Cache, version: str) -> ParsedFile | list[Problem]:
    def write(folder: Path) -> Facts:
        # Polars loads only when there is a file to read.
        from schedule_p.readers.statements.ingest import read_source

        reading = read_source(source, settings, folder)
        # Rows read from one content must never be stored under the hash of another.
        status = source.path.stat()
        if (status.st_size, status.st_mtime_ns) != (source.size, source.mtime_ns):
            raise InputError(Problem(source.name, "changed while it was being read; run again once it is copied"))
        return asdict(reading)

    try:
        entry = cache.get(_entry_name(source, version), write)
    except InputError as error:
        return error.problems
    return ParsedFile(source, entry.folder, Reading(**entry.facts), entry.is_new)
