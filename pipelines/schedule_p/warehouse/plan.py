"""What a run was asked to do, and the files and settings that this comes to. Nothing heavy is imported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from schedule_p.engine.versions import code_digest, digest, reader_version, settings_version
from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.sources import Found, Source, find_sources, list_files, public_source
from schedule_p.settings import Settings

DEFAULT_INPUT = Path("data_raw")
USES_PUBLIC_DATA = f"No filings in {DEFAULT_INPUT}, so this run uses the public CAS Loss Reserve Database."
DEFAULT_OUTPUT = Path("warehouse")


@dataclass(frozen=True)
class Request:
    inputs: tuple[Path, ...] = ()
    public: bool = False
    output: Path = DEFAULT_OUTPUT
    config: Path | None = None
    rebuild: bool = False
    # Settings of studies, laid over those of the settings file.
    studies: Mapping[str, Any] = field(default_factory=dict)
    # Publish what the last run was held back for.
    accept: bool = False
    # Build only these subjects. With `replace`, do so even if the warehouse now has others.
    subjects: tuple[str, ...] = ()
    replace: bool = False

    @property
    def folders(self) -> tuple[Path, ...]:
        """Where the user's filings are looked for."""
        if self.inputs or self.public:
            return self.inputs
        return (DEFAULT_INPUT,) if DEFAULT_INPUT.exists() else ()


@dataclass(frozen=True)
class Plan:
    sources: list[Source]
    ignored: list[tuple[str, str]]
    settings: Settings
    # None stands for all.
    subjects: list[str] | None = None

    @cached_property
    def recorded_settings(self) -> dict[str, Any]:
        """The settings that can change what is published."""
        return self.settings.model_dump(mode="json", exclude={"resources", "review", "alerts", "publish"})

    @cached_property
    def filings_recipe(self) -> str:
        files = [(source.name, source.sha256, source.amended) for source in self.sources]
        return digest(files, self.ignored, reader_version(self.settings), code_digest())

    @cached_property
    def fingerprint(self) -> str:
        settings = [settings_version(self.settings, name) for name in self.recorded_settings]
        return digest(self.filings_recipe, settings, self.subjects)


def make_plan(request: Request, settings: Settings, replaces_own_files: bool) -> Plan:
    if any(path.resolve() == request.output.resolve() for path in request.folders):
        raise InputError(Problem(str(request.output), "is both the input and the output; give --output another folder"))
    found = find_sources(request.folders) if request.folders else Found([], [])
    if request.inputs:
        _require_files_in_each(request.inputs, found)
    falls_back = not (found.sources or request.public)
    if falls_back:
        require_public_may_replace(request, replaces_own_files)
    sources = [*found.sources, *([public_source()] if request.public or falls_back else [])]
    return Plan(sources, [(name, reason) for name, reason in found.ignored if _worth_telling(name, request)], settings)


def require_public_may_replace(request: Request, replaces_own_files: bool) -> None:
    if replaces_own_files:
        cause = (
            f"holds no filings, but {request.output} was built from your own files. "
            "Put them back, or pass --public to replace those results with the public data"
        )
        raise InputError(Problem(str(DEFAULT_INPUT), cause))


def _require_files_in_each(inputs: tuple[Path, ...], found: Found) -> None:
    """An empty mount among full ones would otherwise drop its companies in silence."""
    empty = [path for path in inputs if not list_files([path])] if len(inputs) > 1 or not found.sources else []
    if empty:
        raise InputError(
            Problem(str(path), "holds no filings (PDF, CSV, TSV, a workbook, Parquet, zip or gzip)") for path in empty
        )


def _worth_telling(name: str, request: Request) -> bool:
    """Lock files and the like come and go, and must not count as a change."""
    path = PurePosixPath(name)
    comes_and_goes = path.name.startswith((".", "~$")) or path.name.lower() in ("thumbs.db", "readme.md")
    return not comes_and_goes and not Path(name).resolve().is_relative_to(request.output.resolve())
