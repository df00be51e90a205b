"""The parsed source files: one cached folder each, and the views through which SQL reads them."""

import json
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.versions import digest, reader_digest
from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.sources import Source
from schedule_p.readers.statements.reading import Reading
from schedule_p.settings import Settings
from schedule_p.warehouse.folder import OutputFolder, atomic_write

# Statement years that are built and cached together.
Years = tuple[int, ...]

_READING = "reading.json"
_ROW_KEY = (
    "company_code varchar, statement_year integer, line varchar, part varchar, row_kind varchar, accident_year integer"
)
_PLACE = "source_sheet varchar, source_row integer, amended boolean, source_file varchar"
_SHAPES = {
    "filed_part_1": ", ".join([_ROW_KEY, *(f"col_{number} double" for number in range(1, 37)), _PLACE]),
    "filed_part_rows": ", ".join([_ROW_KEY, *(f"col_{number} double" for number in range(1, 13)), _PLACE]),
    "filed_companies": "company_code varchar, statement_year integer, company_name varchar, group_code varchar, "
    f"pooling_reserves double, combined boolean, declared boolean, {_PLACE}",
}


@dataclass(frozen=True)
class ParsedFile:
    source: Source
    folder: Path
    reading: Reading


class ParseCache:
    """Parses a file once for each content, name, column mapping and version of the readers."""

    def __init__(self, output: OutputFolder, settings: Settings, workers: int = 1) -> None:
        self._output = output
        self._workers = workers
        self._settings = settings
        self._reader_key = digest(settings.model_dump(mode="json", include={"columns", "public"}), reader_digest())

    def folder(self, source: Source) -> Path:
        # The name counts because a line or a company code can come from it.
        return self._output.cache / f"file-{digest(source.sha256, source.path.name, self._reader_key)}"

    def unparsed(self, sources: Iterable[Source]) -> list[Source]:
        return [source for source in sources if not self.folder(source).exists()]

    def parse(self, sources: Iterable[Source]) -> list[Problem]:
        """Parse what is new. A bad file does not stop the others, so that one run lists every problem."""
        with ThreadPoolExecutor(self._workers) as pool:
            return [problem for found in pool.map(self._parse_one, self.unparsed(sources)) for problem in found]

    def _parse_one(self, source: Source) -> list[Problem]:
        from schedule_p.readers.statements.ingest import read_source

        try:
            with atomic_write(self.folder(source), self._output.scratch) as draft:
                draft.mkdir()
                reading = read_source(source, self._settings, draft)
                (draft / _READING).write_text(json.dumps(asdict(reading)), encoding="utf-8")
                _require_unchanged(source)
        except InputError as error:
            return error.problems
        return []

    def load(self, sources: Sequence[Source]) -> list[ParsedFile]:
        if problems := self.parse(sources):
            raise InputError(problems)
        folders = map(self.folder, sources)
        return [
            ParsedFile(source, folder, Reading(**json.loads((folder / _READING).read_text(encoding="utf-8"))))
            for source, folder in zip(sources, folders, strict=True)
        ]


class Filings:
    def __init__(self, files: Sequence[ParsedFile], ignored: Sequence[tuple[str, str]] = ()) -> None:
        self.files = files
        self._ignored = ignored
        holders: dict[int, list[int]] = {}
        for index, file in enumerate(files):
            for year in file.reading.statement_years:
                holders.setdefault(year, []).append(index)
        years_by_holders: dict[tuple[int, ...], list[int]] = {}
        for year in sorted(holders):
            years_by_holders.setdefault(tuple(holders[year]), []).append(year)
        # Years that come from the very same files can only change together.
        self._holders = {tuple(years): indexes for indexes, years in years_by_holders.items()}
        self.partitions: list[Years] = list(self._holders) or [()]

    def select(self, name: str, years: Years | None) -> str:
        """The SELECT behind one of the `filed_` views, for some statement years or for all."""
        if name == "filed_sources":
            return self._select_sources()
        by_year = years is not None and name != "filed_companies"
        files = [self.files[index] for index in self._holders.get(years or (), ())] if by_year else self.files
        parquet = f"{name.removeprefix('filed_')}.parquet"
        files = [file for file in files if (file.folder / parquet).exists()]
        if not files:
            return _no_rows(_SHAPES[name])
        names = ", ".join(literal(file.source.name) for file in files)
        amended = ", ".join(str(file.source.amended) for file in files)
        return f"""
            select * replace (amended or [{amended}][file_index::bigint + 1] as amended),
                [{names}][file_index::bigint + 1] as source_file
            from {read_parquet(file.folder / parquet for file in files)}
            where {in_years(years) if years is not None and by_year else "true"}"""

    def _select_sources(self) -> str:
        """Files that were passed over stand beside those that were read, with no hash."""
        rows = [
            {"path": file.source.name, "sha256": file.source.sha256, "size_bytes": file.source.size}
            | {"amended": file.source.amended, "is_public": file.source.public}
            | asdict(file.reading)
            for file in self.files
        ] + [{"path": name, "notes": [reason]} for name, reason in self._ignored]
        shape = {"path": "varchar", "sha256": "varchar", "layout": "varchar", "row_count": "bigint"}
        shape |= {"size_bytes": "bigint", "amended": "boolean", "is_public": "boolean", "notes": "varchar[]"}
        return f"select unnest(from_json({literal(json.dumps(rows))}, {literal(json.dumps([shape]))}), max_depth := 2)"


def _require_unchanged(source: Source) -> None:
    """Rows read from one content must never be stored under the hash of another."""
    status = source.path.stat()
    if (status.st_size, status.st_mtime_ns) != (source.size, source.mtime_ns):
        raise InputError(Problem(source.name, "changed while it was being read; run again once it is copied"))


def in_years(years: Years) -> str:
    return f"statement_year in ({', '.join(map(str, years))})" if years else "false"


def _no_rows(shape: str) -> str:
    columns = (column.split() for column in shape.split(", "))
    return f"select {', '.join(f'null::{kind} as {name}' for name, kind in columns)} where false"
