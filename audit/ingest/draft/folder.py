"""The files in a folder that may be logs or curves."""

from pathlib import Path

from audit.errors import InputError, Problem
from audit.ingest.files.curves.sheet_names import is_sheet
from audit.ingest.sources import Source

_NOT_DATA = {
    *(".toml", ".json", ".md", ".html", ".htm", ".doc", ".docx", ".ppt", ".pptx", ".py", ".ini"),
    *(".heic", ".svg", ".mp4", ".mov", ".exe", ".lnk", ".db", ".bak"),
}
_MOST_FILES = 2000
_LEVELS = ("*", "*/*", "*/*/*")


def data_files(folder: Path) -> list[Source]:
    """The files down to two folders below, without hidden ones, documents, photos and our own reports."""
    if not folder.is_dir():
        raise InputError(
            Problem("This is not a folder.", "Name the folder that holds the logs.", str(folder))
        )
    sources = []
    for path in (path for level in _LEVELS for path in sorted(folder.glob(level))):
        parts = path.relative_to(folder).parts
        hidden = any(part.startswith((".", "~$", "__")) for part in parts) or parts[0] == "reports"
        is_data = path.suffix.casefold() not in _NOT_DATA and not is_sheet(path.name)
        if is_data and not hidden and path.is_file():
            sources.append(Source("/".join(parts), path))
    if not 0 < len(sources) <= _MOST_FILES:
        raise InputError(
            Problem(
                f"Found {len(sources):,} files that could be logs; expected 1 to {_MOST_FILES:,}.",
                "Name a folder that holds one site's logger exports and the pump's curve.",
                str(folder),
            )
        )
    return sources
