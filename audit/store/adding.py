"""Adding a site file and its logs from a folder. Nothing is kept unless the site can be audited with them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from audit.errors import InputError, Problem, Problems
from audit.ingest.sources import FolderSources, Source
from audit.pipeline.site import audit_site
from audit.progress import announce
from audit.site.load import parse_toml, read_text, site_name_in, validate
from audit.site.model import Site
from audit.store.digests import derived
from audit.store.digests.digest import outcome_of
from audit.store.matching.binding import Binding, bind
from audit.store.matching.file_names import same_but_for_date
from audit.store.matching.questions import ColumnQuestion
from audit.store.matching.references import SITE_FILE, FileReference, references_of
from audit.store.storage import scratch
from audit.store.storage.catalogue import Store, files_to_keep
from audit.store.storage.objects import StagedFile, Staging, chunks_of, file_label
from audit.store.storage.records import History, NotFoundError, Settings, StoredFile, StoredSite, StoredUpload


@dataclass(frozen=True)
class Added:
    site: StoredSite
    is_new_site: bool
    upload: StoredUpload | None
    """None if the store had all of it already."""
    uses: dict[str, list[str]]
    """What each of the upload's files serves, by its name."""
    notes: list[str]


@dataclass(frozen=True)
class _Found:
    named: list[Source]
    missing: dict[FileReference, Problem]
    likely: list[Source]
    """Files that the site file does not name, and that may be next month's."""


def add_site(
    store: Store,
    path: Path,
    name: str | None = None,
    *,
    confirms_units: bool = False,
    number: int | None = None,
) -> Added:
    """`name` is the site's in the store, by default the site file's own. For the rest, see `Store.commit`."""
    text, folder = read_text(path), FolderSources(path.parent)
    try:
        validate(Site, parse_toml(text, str(path)), str(path))
    except InputError:
        audit_site(text, str(path), folder)  # which reports the problems of the logs as well
        raise
    name = name or site_name_in(path)
    try:
        stored = store.site(name)
    except NotFoundError:
        stored = StoredSite(0, name, "")
    before, found = store.history(stored), _find(folder, references_of(text))
    offered = StoredUpload(number or store.next_upload_id(), stored.id, "", (), Settings(0, text))
    offered = replace(offered, confirms_units=confirms_units)
    with store.staging() as staging:
        # A new site has no place under `derived/` until it has an id.
        notebook = scratch.site_folder(store.folder, stored.id) if stored.id else staging.scratch / "derived"
        guessed = _stage(staging, found, store.uploads(stored), bool(before.settings))
        trial = _trial(store, before, staging, offered)
        if trial and guessed:
            wanted = {file.path for file in bind(store, trial, folder=notebook).wanted}
            staging.files[:] = [file for file in staging.files if file not in guessed or file.path in wanted]
            trial = _trial(store, before, staging, offered)
        if trial is None:
            return Added(stored, False, store.commit(name, staging, settings=text), {}, [])
        binding = bind(store, trial, folder=notebook)
        try:
            outcome = outcome_of(trial, binding)
        except InputError as error:
            raise _in_folder_terms(error, path, found) from None
        announce("Keeping the files")
        upload = store.commit(name, staging, settings=text, confirms_units=confirms_units, number=offered.id)
        after = store.history(store.site(name))
        if not stored.id:
            scratch.move(notebook, scratch.site_folder(store.folder, after.site.id))
    if upload and upload.id == offered.id and after.uploads == (*before.uploads, upload):
        derived.refresh(store, after, binding, outcome)
    uses = {file.name: binding.uses.get(file, []) for file in trial.uploads[-1].files}
    return Added(after.site, not stored.id, upload, uses, list(_notes(trial, binding, found)))


def _find(folder: FolderSources, references: tuple[FileReference, ...]) -> _Found:
    named: dict[Source, None] = {}
    missing = {}
    results: dict[str, list[Source] | Problem] = {}
    for reference in references:
        for pattern in reference.patterns:
            if pattern not in results:
                try:
                    results[pattern] = folder.find(pattern)
                except InputError as error:
                    results[pattern] = error.problems[0]
            if isinstance(result := results[pattern], Problem):
                missing[reference] = result
            else:
                named |= dict.fromkeys(result)
    likely: dict[Source, None] = {}
    for pattern in dict.fromkeys(
        pattern for reference in references if not reference.single for pattern in reference.patterns
    ):
        written = PurePosixPath(pattern.replace("\\", "/"))
        with suppress(InputError):
            likely |= {
                source: None
                for source in folder.find(str(written.parent / f"*{written.suffix}"))
                if isinstance(results[pattern], Problem) or same_but_for_date(source.name, pattern)
            }
    return _Found(list(named), missing, [source for source in likely if source not in named])


def _stage(staging: Staging, found: _Found, uploads: list[StoredUpload], may_guess: bool) -> list[StagedFile]:
    """Stage the named files, and the likely ones that are new since the last add. Returns the latter."""
    seen = {name for upload in uploads for name in upload.passed_over}
    withdrawn = {file.sha256 for upload in uploads if upload.withdrawn for file in upload.files}
    problems, guessed = Problems(), []
    for source in found.named:
        with problems.collect():
            _put(staging, source)
    problems.raise_any()
    for source in found.likely:
        if not may_guess or (file_label(source.name) in seen and not found.missing):
            staging.passed_over.append(file_label(source.name))
            continue
        with suppress(_UnreadableError):
            guessed.append(_put(staging, source))
    staging.files[:] = [file for file in staging.files if file not in guessed or file.sha256 not in withdrawn]
    return guessed


class _UnreadableError(InputError):
    pass


def _put(staging: Staging, source: Source) -> StagedFile:
    assert isinstance(source.content, Path)
    announce(f"Copying {source.name}")
    try:
        return staging.put(source.name, chunks_of(source.content))
    except OSError as error:
        message, fix = (
            f"The file could not be read ({error.strerror}).",
            "Close any program that has it open.",
        )
        raise _UnreadableError(Problem(message, fix, source.name)) from None


def _trial(store: Store, before: History, staging: Staging, offered: StoredUpload) -> History | None:
    """The site as it would be with the staged files, or None if they bring nothing new."""
    fresh = files_to_keep(before, staging.files, offered.settings.text if offered.settings else None)
    if fresh is None and not offered.confirms_units:
        return None
    files = (
        StoredFile(file.name, file.sha256, file.size_bytes, file.path, offered.id) for file in fresh or ()
    )
    upload = replace(offered, files=tuple(files))
    gone = [file.name for each in store.uploads(before.site) if each.withdrawn for file in each.files]
    return History(before.site, (*before.uploads, upload), tuple(gone))


def _in_folder_terms(error: InputError, path: Path, found: _Found) -> InputError:
    """Name the site file by its path, and look for a missing file in its folder."""
    missing = {problem.file: problem for problem in found.missing.values()}
    return InputError(
        *(
            replace(problem, file=str(path))
            if problem.file == SITE_FILE
            else missing.get(problem.file, problem)
            if problem.message.startswith("No such file")
            else problem
            for problem in error.problems
        )
    )


def _notes(trial: History, binding: Binding, found: _Found) -> Iterator[str]:
    upload = trial.uploads[-1]
    yield from dict.fromkeys(
        f"{problem.file}: {problem.message} {problem.fix}"
        for file, problem in binding.left_out.items()
        if file in upload.files
        or file in binding.wanted.difference(binding.uses)
        or binding.earlier_until == upload.id
    )
    if any(isinstance(each, ColumnQuestion) and each.unit_only for each in binding.questions):
        yield "If no unit has changed, add the site again with --same-units."
    yield from dict.fromkeys(
        f"{problem.file} is not in the folder, and no new file takes its place."
        for reference, problem in found.missing.items()
        if not reference.single
        and not any(each.file in upload.files for each in binding.channels[reference.place])
    )
