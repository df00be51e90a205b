"""Where things live in an output folder."""

import uuid
from dataclasses import dataclass, field
from pathlib import Path

from schedule_p.errors import require_local

DATABASE = "schedule_p.duckdb"
PARQUET = "parquet"
REPORT = "report.html"
WORKBOOK = "exhibits.xlsx"
MANIFEST = "run.json"
PUBLISHED = (DATABASE, PARQUET, REPORT, WORKBOOK, MANIFEST)


@dataclass(frozen=True)
class OutputFolder:
    root: Path
    # Shared by the processes of one run, so that each knows the others' unfinished work from leftovers.
    run_token: str = field(default_factory=lambda: uuid.uuid4().hex[:8])

    def __post_init__(self) -> None:
        require_local(self.root)

    @classmethod
    def for_run(cls, root: Path, run_id: str | None) -> "OutputFolder":
        return cls(root, run_id[:8]) if run_id else cls(root)

    @property
    def database(self) -> Path:
        return self.root / DATABASE

    @property
    def manifest(self) -> Path:
        return self.root / MANIFEST

    @property
    def history(self) -> Path:
        return self.root / "history"

    @property
    def private(self) -> Path:
        return self.root / ".schedule-p"

    @property
    def builds(self) -> Path:
        """Finished builds. The published names are links into one of them."""
        return self.private / "builds"

    def build_of(self, run_id: int) -> Path:
        """Where this run keeps the build that it publishes under that number."""
        return self.builds / f"{run_id}-{self.run_token}"

    @property
    def drafts(self) -> Path:
        """A build that is not yet published. It is kept, so that a later run of the last assets can finish it."""
        return self.private / "drafts"

    @property
    def cache(self) -> Path:
        return self.private / "cache"

    @property
    def scratch(self) -> Path:
        """This run's unfinished work. Whatever lies beside it was left by a run that did not end."""
        return self.private / "scratch" / self.run_token
