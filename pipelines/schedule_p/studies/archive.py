"""A bundle as a file: a zip of CSV tables with a manifest. It is read in memory, and nothing is ever unpacked."""

import hashlib
import io
import re
import stat
import uuid
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import polars as pl
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from schedule_p.errors import InputError, Problem, require_local
from schedule_p.readers.files import limits

MANIFEST = "bundle.json"
BUNDLE_FORMAT = 1
_MOST_MEMBERS = 1_000
_MOST_BYTES = 4 * limits.GIB
# The names and DuckDB types of an input's columns go into SQL, so nothing else passes for one.
_NAME, _SCALAR = "[a-z][a-z0-9_]*", "(VARCHAR|BOOLEAN|INTEGER|BIGINT|DOUBLE)"
_FIELD = f'("{_NAME}"|{_NAME}) {_SCALAR}'
_Name = Annotated[str, Field(pattern=f"^{_NAME}$")]
_Type = Annotated[str, Field(pattern=rf"^({_SCALAR}|STRUCT\({_FIELD}(, {_FIELD})*\))(\[\])?$")]
# A spreadsheet takes text that starts so for a formula. A quote goes before it, and before a quote, to be reversible.
_NEEDS_QUOTE = r"^( *[=+\-@\t\r]|')"


class Manifest(BaseModel):
    """`inputs` gives the type of each column of each input table, and `checksums` the SHA-256 of every other member."""

    model_config = ConfigDict(strict=True)

    bundle_format: int
    study: str
    run_id: int
    finished_at: str
    version: str
    code_digest: str
    libraries: dict[str, str]
    settings: dict[str, dict[str, Any]]
    sources: list[dict[str, Any]]
    inputs: dict[_Name, dict[_Name, _Type]]
    results: list[str]
    checksums: dict[str, str]
    # The lobs whose reserve factors lose years to the split of the public data's medical liability.
    split_lobs: list[str] = []


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def input_member(table: str) -> str:
    return f"inputs/{table}.csv"


def as_csv(rows: pl.DataFrame) -> bytes:
    """Every digit is kept, so that the numbers read back are the same."""
    return rows.with_columns(pl.col(pl.String).str.replace(_NEEDS_QUOTE, "'${1}")).write_csv().encode()


def read_text_columns(content: bytes) -> pl.DataFrame:
    """Raises a Polars error if this is no CSV."""
    return pl.read_csv(io.BytesIO(content), infer_schema=False).with_columns(pl.all().str.strip_prefix("'"))


def write_bundle(target: Path, manifest: Manifest, members: Mapping[str, bytes]) -> None:
    """The file appears whole or not at all."""
    require_local(target.parent)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
            for name, content in members.items():
                archive.writestr(name, content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def is_bundle(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def read_bundle(path: Path) -> tuple[Manifest, dict[str, bytes]]:
    """The manifest and the other members. Raises InputError for anything but a whole bundle."""
    if not path.is_file():
        raise InputError(Problem(str(path), "is not a file" if path.exists() else "no such file"))
    try:
        with zipfile.ZipFile(path) as archive:
            if cause := _why_unsafe(archive.infolist(), path.stat().st_size):
                raise InputError(Problem(str(path), f"is refused: {cause}"))
            members = {}
            for entry in archive.infolist():
                # With a size, no more is inflated than the entry declares, whatever it holds.
                with archive.open(entry) as member:
                    members[entry.filename] = member.read(entry.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError) as error:
        raise InputError(Problem(str(path), f"is damaged, or is not a zip file ({error})")) from None
    if MANIFEST not in members:
        raise InputError(Problem(str(path), f"has no {MANIFEST}, so it was not made by schedule-p study export"))
    manifest = _manifest(members.pop(MANIFEST), path)
    listed = [*manifest.checksums, *map(input_member, manifest.inputs), *(f"{name}.csv" for name in manifest.results)]
    if missing := sorted(set(listed) - members.keys()):
        raise InputError(Problem(str(path), f"is damaged: it lacks {', '.join(missing)}"))
    return manifest, {name: content for name, content in members.items() if not name.endswith("/")}


def _why_unsafe(entries: list[zipfile.ZipInfo], size: int) -> str | None:
    """We unpack nothing, but a colleague will, so a member that could harm them is refused too."""
    expanded = sum(entry.file_size for entry in entries)
    if len(entries) > _MOST_MEMBERS:
        return f"it has over {_MOST_MEMBERS:,} members"
    if expanded > min(_MOST_BYTES, max(limits.EXPANSION_COUNTS_FROM, limits.MOST_EXPANSION * size)):
        return f"it would expand from {size:,} bytes to {expanded:,}"
    seen = set()
    for entry in entries:
        name = entry.orig_filename
        if re.search(r"^/|[\\:\x00]|(^|/)\.\.(/|$)", name):
            return f"its member {name!r} would be unpacked outside its folder"
        if stat.S_ISLNK(entry.external_attr >> 16):
            return f"its member {name!r} is a link"
        if name.lower() in seen:
            return f"it has two members named {name!r}"
        if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return f"its member {name!r} is encrypted, or compressed in a way that an export is not"
        seen.add(name.lower())
    return None


class _Format(BaseModel):
    bundle_format: int


def _manifest(content: bytes, path: Path) -> Manifest:
    try:
        if (found := _Format.model_validate_json(content).bundle_format) > BUNDLE_FORMAT:
            cause = f"was made by a newer schedule-p (bundle format {found}; this one reads {BUNDLE_FORMAT}). Upgrade"
            raise InputError(Problem(str(path), cause))
        return Manifest.model_validate_json(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = ", ".join([MANIFEST, *map(str, first["loc"])])
        raise InputError(Problem(str(path), f"is damaged: {place}: {first['msg']}")) from None
