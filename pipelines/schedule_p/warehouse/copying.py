"""Copy the published run to `[publish] copy_to`, a folder or S3-compatible storage.

Each run goes under a prefix of its own, and `latest.json` is written last. A reader who follows it sees one whole run.
"""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, unquote, urlsplit

from schedule_p.engine.disk import atomic_write, checksum, flush_to_disk
from schedule_p.errors import RunError
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import read_record
from schedule_p.warehouse.journal import Copy, edit_journal, storable
from schedule_p.warehouse.publication import published_files
from schedule_p.warehouse.run import Run

# pyarrow's file systems are slow to load, and most runs copy nothing.
if TYPE_CHECKING:
    from pyarrow.fs import FileSystem

POINTER = "latest.json"
_FILES_AT_ONCE = 8
_CONNECT_SECONDS, _SILENCE_SECONDS = 10, 60
_CHUNK_BYTES = 2**22


def copy_published(run: Run) -> str | None:
    """Returns what to tell the user, if anything. A failure is kept for `status`, and does not undo the run."""
    copy, news = None, None
    if destination := run.settings.publish.copy_to:
        copy = Copy(run_id=read_record(run.output.manifest).run_id, destination=destination)
        try:
            folder = _folder(destination)
            if folder and any(folder.is_relative_to(path.resolve()) for path in run.request.folders):
                raise RunError("it is inside the input, where the copy would be read as filings")
            if copy_run(run.output, destination):
                news = f"Copied run {copy.run_id} to {destination}"
        except Exception as error:  # Whatever goes wrong, the run is published.
            copy.error = storable(f"Run {copy.run_id} is published, but the copy to {destination} failed: {error}")
            news = f"{copy.error}\nThe next run tries again."
    with edit_journal(run.output) as journal:
        journal.last_copy = copy
    return news


def copy_run(output: OutputFolder, destination: str) -> bool:
    """The caller holds the warehouse. Returns False if the run was there already."""
    from pyarrow import ArrowException

    record = read_record(output.manifest)
    # A warehouse that is built afresh numbers its runs from 1 again, so the number alone is no name.
    prefix = f"runs/{record.run_id}-{str(checksum(output.manifest))[:8]}"
    try:
        system, root = _open(destination)
        if _current_prefix(system, root) == prefix:
            return False
        files = published_files(output.root)
        is_local = system.type_name == "local"

        def upload(name: str) -> None:
            if is_local:
                Path(root, prefix, name).parent.mkdir(parents=True, exist_ok=True)
            with files[name].open("rb") as source, system.open_output_stream(f"{root}/{prefix}/{name}") as target:
                target.upload(source, _CHUNK_BYTES)

        with ThreadPoolExecutor(_FILES_AT_ONCE) as pool:
            list(pool.map(upload, files))
        pointer = {"run_id": record.run_id, "finished_at": record.finished_at, "prefix": prefix}
        content = json.dumps(pointer | {"files": {name: checksum(file) for name, file in files.items()}}, indent=1)
        if is_local:
            flush_to_disk(Path(root, prefix))
            with atomic_write(Path(root, POINTER), Path(root)) as draft:
                draft.write_text(content, encoding="utf-8")
        else:
            with system.open_output_stream(f"{root}/{POINTER}") as target:
                target.write(content.encode())
    except (OSError, ArrowException) as error:
        raise RunError(str(error).strip()) from None
    return True


def _current_prefix(system: "FileSystem", root: str) -> str | None:
    try:
        with system.open_input_stream(f"{root}/{POINTER}") as pointer:
            return str(json.loads(pointer.read())["prefix"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None


def _folder(destination: str) -> Path | None:
    return None if destination.startswith("s3://") else Path(destination).expanduser().resolve()


def _open(destination: str) -> tuple["FileSystem", str]:
    from pyarrow import fs

    if folder := _folder(destination):
        return fs.LocalFileSystem(), folder.as_posix()
    address = urlsplit(destination)
    options: dict[str, Any] = {
        "region": os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION"),
        "endpoint_override": os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL"),
        **dict(parse_qsl(address.query)),
    }
    system = fs.S3FileSystem(
        **options, connect_timeout=_CONNECT_SECONDS, request_timeout=_SILENCE_SECONDS, allow_delayed_open=True
    )
    return system, f"{address.netloc}{unquote(address.path)}".rstrip("/")
