"""The Python API: the same audit as `pump-audit run`, with frames in and out."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import polars as pl

from audit.design.result import Sizing
from audit.errors import listing
from audit.ingest.sources import FolderSources, Source
from audit.output import Content, slug, write_files
from audit.pipeline.own_curve_file import own_curve_files
from audit.pipeline.site import Outcome, audit_site
from audit.progress import announce
from audit.report.audit import render_audit
from audit.report.export import write_csv
from audit.result.model import Result
from audit.site.load import default_name, read_text

if TYPE_CHECKING:
    import pandas as pd

    from audit.design.duty_point import duty_point as duty

__all__ = ["Audit", "Result", "duty", "run", "size"]


def __getattr__(name: str) -> Any:
    """The design calculations are loaded on first use, since most audits need none."""
    if name == "duty":
        from audit.design.duty_point import duty_point

        return duty_point
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


class Audit:
    """A finished audit, as `run` returns it."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def result(self) -> Result:
        """What `result.json` holds, as typed records."""
        return self._outcome.result

    def samples(self, pump: str | None = None) -> pl.DataFrame:
        """The per-sample table of one pump or of all, with the pump's id in its first column."""
        tables = self._outcome.samples
        if pump is not None and pump not in tables:
            raise KeyError(f'There is no pump "{pump}". The pumps are {listing(tables)}.')
        chosen = tables if pump is None else {pump: tables[pump]}
        return pl.concat(table.select(pl.lit(name).alias("pump"), pl.all()) for name, table in chosen.items())

    def samples_pandas(self, pump: str | None = None) -> "pd.DataFrame":
        """`samples` as a pandas frame."""
        return self.samples(pump).to_pandas()

    def html(self) -> str:
        """The report: one page that needs no other file."""
        return render_audit(self.result, self._outcome.samples)

    def write(
        self,
        folder: str | PathLike[str] | None = None,
        *,
        samples: Literal["csv", "parquet"] | None = None,
        curves: bool = False,
    ) -> list[Path]:
        """Write `report.html`, `result.json` and perhaps the samples: all of them, or none.

        The default folder is `reports/<site>/`. `curves` adds a curve file for each throttling test.
        """
        announce("Writing the report")
        files: dict[str, Content] = {"report.html": self.html(), "result.json": self.result.to_json() + "\n"}
        if samples == "csv":
            files["samples.csv"] = partial(write_csv, self.samples())
        elif samples == "parquet":
            files["samples.parquet"] = self.samples().write_parquet
        elif samples is not None:
            raise ValueError(f'samples must be "csv" or "parquet", not {samples!r}.')
        if curves:
            files |= own_curve_files(self.result)
        return write_files(Path("reports", slug(self.result.site)) if folder is None else Path(folder), files)


def run(
    site: str | PathLike[str] | Mapping[str, Any],
    *,
    frames: "Mapping[str, pl.DataFrame | pd.DataFrame] | None" = None,
    full_resolution: bool = False,
) -> Audit:
    """Audit a site. Raises `InputError` with every problem found.

    `site` is the path of a site file, or the same settings as a dict, whose paths are then relative to the
    current folder. A frame in `frames` stands in for the log or curve file of that name.
    `full_resolution` keeps every reading of a long log, at the cost of time and memory.
    """
    given = [Source(name, _as_polars(frame)) for name, frame in (frames or {}).items()]
    if isinstance(site, Mapping):
        import tomlkit

        text, path, name = tomlkit.dumps(site), Path("site"), "Site"
    else:
        path = Path(site)
        text, name = read_text(path), default_name(path)
    sources = FolderSources(path.parent, given)
    return Audit(audit_site(text, str(path), sources, default_name=name, full_resolution=full_resolution))


def size(design: str | PathLike[str]) -> Sizing:
    """Work out a design file, as `pump-audit size` does. Raises `InputError` with every problem found."""
    from audit.design.sizing import size_design

    path = Path(design)
    return size_design(read_text(path), str(path), FolderSources(path.parent))


def _as_polars(frame: "pl.DataFrame | pd.DataFrame") -> pl.DataFrame:
    """A pandas index is kept if it has a name or holds times, as a log's usually does."""
    if isinstance(frame, pl.DataFrame):
        return frame
    if frame.index.name is not None or frame.index.dtype.kind == "M":
        frame = frame.reset_index(names=str(frame.index.name or "time"), allow_duplicates=True)
    # Error words among numbers make a column of mixed objects, which is read as a file's text would be.
    mixed = {name: "string" for name, kind in frame.dtypes.items() if kind == "object"}
    return pl.from_pandas(frame.astype(mixed).rename(columns=str))
