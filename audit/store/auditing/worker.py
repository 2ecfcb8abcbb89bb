"""Carrying out queued audits."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress

from audit.errors import InputError, Problem
from audit.progress import announce, listening
from audit.report.audit import render_audit
from audit.result.model import Result
from audit.store.auditing.documents import draft_of, keep_report, kept_report, result_of
from audit.store.auditing.queue import Queue
from audit.store.digests.derived import refresh
from audit.store.digests.digest import outcome_of
from audit.store.matching.binding import bind
from audit.store.storage.catalogue import Store
from audit.store.storage.records import StoredAudit, StoreError

REPORT_IT = (
    "Your files are kept. Report this as a fault in pump-audit, with the details from its error output."
)
_PROGRESS_EVERY_S = 0.5


def run_next(store: Store) -> StoredAudit | None:
    """Claim the oldest waiting audit, carry it out and return it done or failed; None if none waits.

    Call it from as many processes as should work at once. If this process dies, the next call resumes it.
    """
    queue = Queue(store)
    with queue.claim() as audit:
        if audit is None:
            return None
        try:
            with listening(_reporter(queue, audit)):
                history = store.history(store.site(audit.site_id), audit.upload_ids)
                binding = bind(store, history, audit.only_upload)
                outcome = outcome_of(history, binding)
                if audit.only_upload is None:
                    refresh(store, history, binding, outcome)
                announce("Writing the report")
                left_out = binding.warnings(audit.only_upload)
                unused = [f"{why.file}: {why.message}" for why in left_out]
                result = outcome.result.model_copy(update={"unused_files": unused})
                queue.finish(audit, result, render_audit(result, outcome.samples), left_out)
        except InputError as error:
            queue.fail(audit, error.problems)
        except Exception as error:
            queue.fail(audit, [our_fault(error)])
    return queue.audit(audit.id)


def ready_report(store: Store, audit: StoredAudit) -> bytes | None:
    """The report of an audit that is done, or None if it takes `redrawn_report` to make it."""
    if kept := kept_report(audit):
        return kept
    if draft := draft_of(store, audit):
        keep_report(store, audit, draft)
    return draft


def redrawn_report(store: Store, audit: StoredAudit) -> bytes:
    """A report whose draft has gone. Its figures are the kept result's, and its charts are from the logs."""
    history = store.history(store.site(audit.site_id), audit.upload_ids)
    samples = outcome_of(history, bind(store, history, audit.only_upload)).samples
    report = render_audit(Result.model_validate_json(result_of(audit)), samples).encode()
    keep_report(store, audit, report)
    return report


def our_fault(error: Exception) -> Problem:
    """Log an unforeseen failure, and word it for the user, so that one site does not stop the others."""
    logging.getLogger(__name__).error("An audit stopped on an internal error.", exc_info=error)
    return Problem(
        f"The audit stopped on an internal error ({type(error).__name__}).",
        REPORT_IT,
    )


def _reporter(queue: Queue, audit: StoredAudit) -> Callable[[str], None]:
    due = 0.0

    def report(step: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_EVERY_S
            with suppress(StoreError):
                queue.report_progress(audit, step)

    return report
