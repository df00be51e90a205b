"""Tell the files that are certainly not data from those that may be, by name alone."""

from pathlib import PurePosixPath

# What browsers and transfer programs call a file until it is complete.
UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".download")

_KINDS = {
    "an unfinished download or copy": " ".join(UNFINISHED),
    "a document": ".md .rst .doc .docx .odt .rtf .ppt .pptx .msg .eml",
    "a picture": ".png .jpg .jpeg .gif .svg .bmp .tif .tiff .ico",
    "a settings file": ".toml .ini .cfg .yaml .yml",
    "a script": ".py .pyc .ipynb .r .rmd .rproj .sas .sql .sh .bat .ps1",
    "a shortcut": ".lnk .url",
    "a checksum or log": ".md5 .sha1 .sha256 .sig .log",
    "a backup or temporary file": ".bak .tmp .swp",
}
_KIND_OF_SUFFIX = {suffix: kind for kind, suffixes in _KINDS.items() for suffix in suffixes.split()}
_NOTES = ("readme", "license", "licence", "notes", "sha256sums")


def why_not_data(name: str, *, folder: bool = False) -> str | None:
    """Why a file or folder of this name is passed over, or None if it has to be read."""
    path = PurePosixPath(name.lower())
    if path.name.startswith("."):
        return "hidden"
    if folder:
        if path.suffix in UNFINISHED:
            return _KIND_OF_SUFFIX[path.suffix]
        return "a system folder" if path.name in ("__macosx", "__pycache__", "$recycle.bin") else None
    if path.name.startswith("~$"):
        return "an Office lock file"
    if path.name == "thumbs.db" or path.name.endswith(":zone.identifier"):
        return "a system file"
    if path.name.endswith("~"):
        return "a backup or temporary file"
    if path.stem in _NOTES and path.suffix in ("", ".txt"):
        return "a document"
    return _KIND_OF_SUFFIX.get(path.suffix)


def is_amended(folders: tuple[str, ...]) -> bool:
    return any(folder.lower() == "amended" for folder in folders)
