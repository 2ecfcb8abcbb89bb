"""Adding many site files, with the sites side by side and each site's own in the order given."""

from collections.abc import Generator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from audit.errors import InputError, Problem
from audit.progress import announce
from audit.site.load import site_name_in
from audit.store.adding import Added, add_site
from audit.store.cores import core_count, process_pool
from audit.store.storage.catalogue import Store
from audit.store.storage.records import NotFoundError
from audit.store.storage.site_names import folded


def add_sites(
    store: Store, paths: Sequence[Path], name: str | None = None, confirms_units: bool = False
) -> Generator[Added | InputError, None, None]:
    """One outcome for each path, in order. A bad site stops no other."""
    first = store.next_upload_id()
    by_site: dict[int | str, dict[int, Path]] = {}
    for number, path in enumerate(paths, first):
        by_site.setdefault(_site_of(store, name or site_name_in(path)), {})[number] = path
    if min(len(by_site), core_count()) < 2:
        yield from (_add_one(store, path, name, confirms_units, None) for path in paths)
        return
    with process_pool(len(by_site)) as pool:
        jobs: dict[int, Future[dict[int, Added | InputError]]] = {}
        for own in by_site.values():
            jobs |= dict.fromkeys(own, pool.submit(_add_in_turn, store.folder, own, confirms_units))
        for number, path in enumerate(paths, first):
            announce(f"Adding site {number - first + 1} of {len(paths)}")
            if failure := jobs[number].exception():
                message, fix = f"The work broke off: {failure!r}.", "Add this site file alone to see more."
                yield InputError(Problem(message, fix, str(path)))
            else:
                yield jobs[number].result()[number]


def _site_of(store: Store, name: str) -> int | str:
    with suppress(NotFoundError):
        return store.site(name).id
    return folded(name)


def _add_in_turn(folder: Path, paths: dict[int, Path], confirms_units: bool) -> dict[int, Added | InputError]:
    store = Store(folder)
    return {number: _add_one(store, path, None, confirms_units, number) for number, path in paths.items()}


def _add_one(
    store: Store, path: Path, name: str | None, confirms_units: bool, number: int | None
) -> Added | InputError:
    try:
        return add_site(store, path, name, confirms_units=confirms_units, number=number)
    except InputError as error:
        return error
