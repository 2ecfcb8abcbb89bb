"""What the routes share, and how they get at it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, HTTPException, Request
from fastapi.concurrency import run_in_threadpool

from audit.errors import InputError
from audit.result.review import PeriodKind
from audit.review.site_summary import SiteSummary, site_summaries
from audit.service import jobs
from audit.service.access import Access
from audit.service.auditors import Auditors
from audit.service.identifier import Identifier
from audit.service.job_cache import JobCache, StillWorkingError
from audit.service.permissions import STRANGER, Caller, caller_of, right_needed
from audit.service.processes import CrashError
from audit.service.refusals import RefusedError
from audit.store.auditing.queue import Queue
from audit.store.auditing.worker import ready_report
from audit.store.storage.catalogue import Store
from audit.store.storage.records import History, StoredAudit, StoredSite
from audit.store.tokens import SiteTokens

_WRITING_THREADS = 8
_LONGEST_SHEET_S = 60.0
_MOMENT_S = 0.7


@dataclass(frozen=True)
class Service:
    store: Store
    queue: Queue
    access: Access
    largest_upload_bytes: int
    auditors: Auditors
    previews: JobCache
    reviews: JobCache
    """Apart from `previews`, so that a long review does not hold up a site's set-up."""
    sheets: JobCache
    """Datasheets have a process of their own, which is ended if one of them keeps it too long."""
    writing: CapacityLimiter
    """Uploads have threads of their own, so that however many wait for the disk, pages have theirs."""
    caller: Caller = STRANGER

    def serving(self, caller: Caller) -> "Service":
        """As one request sees it. What it does to the store is put down to the caller."""
        store = self.store.acting_as(caller.name)
        return replace(self, store=store, queue=Queue(store), caller=caller)

    @property
    def identifier(self) -> Identifier:
        return Identifier(self.access, SiteTokens(self.store))

    def sites(self, archived_too: bool = False) -> list[StoredSite]:
        """Those that the caller may see."""
        return [site for site in self.store.sites(archived_too) if self.caller.sees(site.id)]

    def audit(self, site: StoredSite, only_upload: int | None = None) -> StoredAudit:
        audit = self.queue.submit(site, only_upload)
        self.auditors.wake()
        return audit

    def withdraw(self, site: StoredSite, upload_id: int) -> StoredAudit | None:
        """Withdraw an upload, and audit what is left if that can be audited."""
        before = self.store.history(site)
        self.store.withdraw(site, upload_id)
        after = self.store.history(site)
        return self.audit(site) if after != before and after.settings and after.files else None

    async def report(self, audit: StoredAudit, patience_s: float | None = None) -> bytes:
        """Of an audit that is done."""
        return await run_in_threadpool(ready_report, self.store, audit) or await self.reviews.result(
            jobs.report, self.store.folder, audit, patience_s=patience_s
        )

    async def review(
        self,
        site: StoredSite | None,
        period: PeriodKind,
        form: jobs.ReviewFormat,
        patience_s: float | None = None,
    ) -> bytes:
        """Of one site, or of all."""

        sites = [site] if site else await run_in_threadpool(self.store.sites)
        arguments = self.store.folder, site, period, form, await run_in_threadpool(self._state, sites)
        return await self.reviews.result(jobs.review, *arguments, patience_s=patience_s)

    async def fleet(self, sites: Sequence[StoredSite] | None = None) -> list[SiteSummary]:
        """Of these sites, or of all. One that is `updating` is being worked on: ask again soon."""
        sites = await run_in_threadpool(self.store.sites) if sites is None else sites
        known = await run_in_threadpool(site_summaries, self.store, sites)
        in_hand = {audit.site_id for audit in await run_in_threadpool(self.queue.unfinished)}
        stale = {each.site_id for each in known if each.state == "updating"} - in_hand
        if due := tuple(site for site in sites if site.id in stale):
            arguments = self.store.folder, due, await run_in_threadpool(self._state, due)
            with suppress(StillWorkingError, InputError, CrashError):
                made = await self.reviews.result(jobs.summaries, *arguments, patience_s=_MOMENT_S)
                fresh = {each.site_id: each for each in made}
                return [fresh.get(each.site_id, each) for each in known]
        return known

    def _state(self, sites: Sequence[StoredSite]) -> int:
        """Changes whenever a review of these sites could."""
        uploads = tuple((site, tuple(self.store.counted_uploads(site)[0])) for site in sites)
        return hash((uploads, dt.datetime.now().astimezone().date()))

    async def usage(self, history: History, patience_s: float = _MOMENT_S) -> jobs.FileUses | None:
        """What each file serves, if that is known in time."""
        if history.settings and history.files:
            with suppress(StillWorkingError, InputError, CrashError):
                return await self.previews.result(
                    jobs.usage, self.store.folder, history, patience_s=patience_s
                )
        return None


@contextmanager
def running(store: Store, access: Access, workers: int, largest_upload_bytes: int) -> Iterator[Service]:
    """A service whose processes end with the block."""
    queue = Queue(store)
    with ExitStack() as stack:
        auditors = stack.enter_context(closing(Auditors(queue, workers)))
        previews, reviews = (stack.enter_context(closing(JobCache(remembered))) for remembered in (64, 6))
        sheets = stack.enter_context(closing(JobCache(8, _LONGEST_SHEET_S)))
        auditors.start()
        writing = CapacityLimiter(_WRITING_THREADS)
        yield Service(
            store, queue, access, largest_upload_bytes, auditors, previews, reviews, sheets, writing
        )


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service.serving(caller_of(request))


TheService = Annotated[Service, Depends(_service)]


async def authorise(request: Request, service: TheService) -> None:
    """Runs before every route. To a site's token, another site looks like one that does not exist."""
    caller, needed = service.caller, right_needed(request.scope["endpoint"])
    if needed == "public" or caller.has("manage"):
        return
    if not await run_in_threadpool(_is_own, service, request.path_params):
        raise HTTPException(404)
    if not caller.has(needed):
        may = "upload to and read" if caller.has("upload") else "read"
        raise RefusedError(
            403, f"This token may only {may} its site.", "Ask whoever runs the service to do it."
        )


def _is_own(service: Service, parameters: Mapping[str, str]) -> bool:
    own = service.sites(archived_too=True)
    if "site_id" in parameters and parameters["site_id"] not in (str(site.id) for site in own):
        return False
    audits = (str(audit.id) for site in own for audit in service.queue.audits(site))
    return "audit_id" not in parameters or parameters["audit_id"] in audits


def _site(site_id: int, service: TheService) -> StoredSite:
    return service.store.site(site_id)


def _audit(audit_id: int, service: TheService) -> StoredAudit:
    return service.queue.audit(audit_id)


TheSite = Annotated[StoredSite, Depends(_site)]
TheAudit = Annotated[StoredAudit, Depends(_audit)]
