"""Auditing several site files side by side, one process to a core."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from audit.errors import InputError, Problem
from audit.output import slug
from audit.progress import announce
from audit.result.model import Result
from audit.site.load import site_name_in


@dataclass(frozen=True)
class RunOptions:
    samples: Literal["csv", "parquet"] | None = None
    full_resolution: bool = False
    save_curve: bool = False


@dataclass(frozen=True)
class Done:
    result: Result
    files: list[Path]


def audit_all(paths: list[Path], out: Path | None, options: RunOptions) -> list[Done | InputError]:
    """One outcome for each site file, in order. A bad site does not stop the others."""
    if len(paths) == 1:
        return [_audit_one(paths[0], out, options)]
    from audit.store.cores import process_pool

    with process_pool(len(paths)) as pool:
        jobs = [
            pool.submit(_audit_one, path, (out or Path("reports")) / folder, options)
            for path, folder in zip(paths, _folders(paths), strict=True)
        ]
        outcomes: list[Done | InputError] = []
        for path, job in zip(paths, jobs, strict=True):
            announce(f"Auditing site {len(outcomes) + 1} of {len(paths)}")
            failure = job.exception()
            outcomes.append(job.result() if failure is None else _crashed(path, failure))
        return outcomes


def _audit_one(path: Path, folder: Path | None, options: RunOptions) -> Done | InputError:
    from audit.api import run

    try:
        audit = run(path, full_resolution=options.full_resolution)
        return Done(audit.result, audit.write(folder, samples=options.samples, curves=options.save_curve))
    except InputError as error:
        return error


def _crashed(path: Path, failure: BaseException) -> InputError:
    return InputError(
        Problem(f"The audit broke off: {failure!r}.", "Run this site file alone to see more.", str(path))
    )


def _folders(paths: list[Path]) -> list[str]:
    """A folder for each site, numbered where two have one name."""
    taken: Counter[str] = Counter()
    folders: list[str] = []
    for path in paths:
        name = slug(site_name_in(path))
        taken[name] += 1
        # A slug has no underscore, so a numbered folder cannot be another site's.
        folders.append(name if taken[name] == 1 else f"{name}_{taken[name]}")
    return folders
