"""Reading one log, from its bytes to its channels.

`containers` gives a grid of cells, `layout` finds the table in it, `timestamps` and `values` read its rows,
and `log_builder` puts them together as a `Log`.
"""

from dataclasses import replace
from datetime import UTC, tzinfo

from audit.errors import InputError
from audit.ingest.files.containers.opening import open_grid
from audit.ingest.files.file_errors import AmbiguousError, RestartError, for_file, reading
from audit.ingest.files.layout.naming import Wanted
from audit.ingest.files.layout.restarts import with_stamps
from audit.ingest.files.layout.sections import NewSectionError
from audit.ingest.files.layout.table import FileTable, find_table
from audit.ingest.files.layout.unstacking import unstacked
from audit.ingest.files.log import Log
from audit.ingest.files.log_builder import LogBuilder
from audit.ingest.files.timestamps.resolver import TimestampResolver
from audit.ingest.sources import Source
from audit.progress import announce
from audit.site.channels import FileOptions


def read_log(
    source: Source,
    options: FileOptions,
    *,
    zone: tzinfo = UTC,
    columns: Wanted | None = None,
    missing_ok: bool = False,
    undated_ok: bool = False,
    sure_names: bool = False,
) -> Log:
    """Read `columns`, by name or by position from 1, or else every numeric column.

    `zone` is for stamps whose zone neither the file nor `options` states. With `missing_ok`, columns that
    the file lacks are left out, and `Log.found` tells which it has. With `undated_ok`, a file that holds only
    times of day or elapsed time is read as well, and `Log.needs` names the setting that would date it.
    With `sure_names`, a code page that is only a guess is asked for if the names depend on it.
    """

    def read(table: FileTable) -> Log:
        resolver = TimestampResolver(table, options, zone, undated_ok)
        return LogBuilder(source.name, table, options, resolver, missing_ok).read(columns)

    def read_whole(table: FileTable) -> Log:
        try:
            return read(table)
        except NewSectionError as section:
            log = read(unstacked(table, options, section))
            return replace(log, notes=[*section.notes, *log.notes])
        except RestartError:
            return read(with_stamps(table, options))

    announce(f"Reading {source.name}")
    with reading(source.name):
        table = find_table(open_grid(source, options))
        try:
            log = read_whole(table)
        except InputError:
            # A name that is not found may only be garbled.
            _require_sure_names(table, [str(name) for name in columns or ()])
            raise
        if sure_names:
            _require_sure_names(table, log.available)
        return replace(
            log, doubts=[replace(each, fix=for_file(each.fix, source.name)) for each in log.doubts]
        )


def _require_sure_names(table: FileTable, names: list[str]) -> None:
    if table.grid.rival_encodings and not all(map(str.isascii, names)):
        guess = table.grid.layout["encoding"]
        name = next((each for each in table.header.names if not each.isascii()), None)
        raise AmbiguousError(
            "The file is not in Unicode, and no word in it tells its encoding."
            + (f' As {guess}, a column is named "{name[:60]}".' if name else ""),
            "encoding",
            (guess, *table.grid.rival_encodings),
        )
