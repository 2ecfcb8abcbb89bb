"""Reading a log before its settings are known, so as to see its columns and what it leaves open."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from audit.errors import InputError, Problem
from audit.ingest.draft.proposal import OpenSetting
from audit.ingest.files.file_errors import OpenQuestionError
from audit.ingest.files.layout.naming import Wanted
from audit.ingest.files.log import Log, LogColumn
from audit.ingest.files.read import read_log
from audit.ingest.sources import Source
from audit.site.channels import FileOptions

_UNDATED = {
    "date": "The rows hold only times of day, or no year. On which day does the log start?",
    "start": "The rows hold only the time since a start. When was that?",
}


@dataclass(frozen=True)
class TrialReading:
    log: Log | None
    """None if the file cannot be read."""
    options: FileOptions
    """Those that were given, with the first choice for each open question."""
    open_settings: tuple[OpenSetting, ...]
    problems: tuple[Problem, ...] = ()

    @cached_property
    def _names(self) -> Counter[str]:
        return Counter(self.log.available if self.log else ())

    def key_of(self, column: LogColumn) -> str | int:
        """How a site file names a column: by name, or by position where the name is repeated."""
        return column.position if self._names[column.name] > 1 and column.position else column.name


def read_on_trial(
    source: Source, options: FileOptions, columns: Wanted | None = None, sure_names: bool = False
) -> TrialReading:
    """A question that the file leaves open is noted, and answered any way for now."""
    asked: list[OpenSetting] = []
    while True:
        try:
            log = read_log(source, options, columns=columns, undated_ok=True, sure_names=sure_names)
        except InputError as error:
            if not isinstance(error, OpenQuestionError) or error.setting in (each.key for each in asked):
                return TrialReading(None, options, tuple(asked), error.problems)
            asked.append(OpenSetting(error.setting, error.problems[0].message, error.choices))
            options = options.model_copy(update={error.setting: error.choices[0]})
        else:
            undated = [OpenSetting(log.needs, _UNDATED[log.needs])] if log.needs else []
            return TrialReading(log, options, (*asked, *undated))
