"""Changes to a site that reach into its site file too, which keeps its comments and layout."""

from collections.abc import Sequence

from audit.errors import InputError, Problem
from audit.review.follow_up import station_name
from audit.service.forms.document import Data, get, put, rewritten
from audit.site.load import parse_toml
from audit.store.finding_steps import FindingStep, record_step, steps_of
from audit.store.matching.references import SITE_FILE
from audit.store.storage.catalogue import Store
from audit.store.storage.records import StoredSite


def rename(store: Store, site: StoredSite, name: str) -> StoredSite:
    """Later reports take the new name too, unless the settings give them a title of their own."""
    renamed, history = store.rename(site, name), store.history(site)
    if history.settings and not renamed.archived:
        data = parse_toml(history.settings.text, SITE_FILE)
        if get(data, ("site", "name")) == site.name != renamed.name:
            put(data, ("site", "name"), renamed.name)
            store.commit(renamed, settings=rewritten(history.settings.text, data), audit=bool(history.files))
    return renamed


def mark_finding(store: Store, site: StoredSite, step: FindingStep) -> None:
    """Done gives the pump, or each pump of the station, a dated change for the review to verify.

    Opening it again takes that change back. Any other status leaves it, since a finding can return.
    """
    steps, text = steps_of(store, site.id), store.settings(site).text
    data = parse_toml(text, SITE_FILE)
    concerned = [pump for pump in data["pump"] if step.pump in _names_of(pump, data)]
    if step.status == "done" and not concerned:
        message = f'The settings no longer have "{step.pump}".'
        raise InputError(Problem(message, "Add the work to the right pump on the Nameplate page."))
    for pump in concerned:
        _date_the_work(pump, step, [each for each in steps if each.pump in _names_of(pump, data)])
    if data != parse_toml(text, SITE_FILE):
        store.commit(site, settings=rewritten(text, data), audit=bool(store.history(site).files))
    record_step(store, site, step)


def _names_of(pump: Data, data: Data) -> list[str]:
    """Its own, and its station's."""
    own = str(pump["id"])
    stations = (each for each in data.get("station", ()) if own in map(str, each["pumps"]))
    return [own, *(station_name(each["id"]) for each in stations)]


def _date_the_work(pump: Data, step: FindingStep, earlier: Sequence[FindingStep]) -> None:
    latest = {(each.pump, each.code): each for each in earlier}
    before, changes = latest.pop((step.pump, step.code), None), pump.get("change", [])
    if step.status == "done":
        # One day's work may mend several findings, and has one saving.
        if str(step.date) not in (str(change["date"]) for change in changes):
            pump["change"] = [*changes, _change(step)]
    elif step.status == "open" and before and before.status == "done":
        # A change stays if it was typed in by hand, or if the same work mended another finding.
        shared = any((each.status, each.date) == ("done", before.date) for each in latest.values())
        made = [_change(each) for each in earlier if each.date == before.date and not shared]
        put(pump, ("change",), [change for change in changes if change not in made] or None)


def _change(step: FindingStep) -> dict[str, object]:
    return {"date": step.date, "note": f"{step.title}: {step.note}" if step.note else step.title}
