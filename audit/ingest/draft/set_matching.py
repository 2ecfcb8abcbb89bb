"""The channels of each set of pumps: every pump's own, and those on their header."""

import re
from dataclasses import dataclass, replace

from audit.ingest.draft.candidates import OF_A_MACHINE, UNNAMED, Candidate
from audit.ingest.draft.channel_choice import Choice, Owner, choose
from audit.ingest.draft.column_sample import switch_apart
from audit.ingest.draft.machines import Machine, activity_of, pump_sets
from audit.ingest.draft.survey import Survey
from audit.site.channel_types import CHANNEL_TYPES, REGISTERS, lacking


@dataclass(frozen=True)
class MatchedSet:
    members: list[Machine]
    own: list[dict[str, Choice]]
    """For each member."""
    shared: dict[str, Choice]


def matched_sets(candidates: list[Candidate], found: Survey) -> list[MatchedSet]:
    sets = pump_sets(candidates)
    taken = {one for members in sets for member in members for one in member.own}
    timed = {file.name for file in found.files if file.kind == "log"}
    matched = []
    for members in sets:
        own_files = {one.files for member in members for one in member.own} or {
            one.files for one in candidates[:1]
        }
        # A test table has no times by which another file's rows could be joined to it.
        free = [one for one in candidates if one not in taken and (timed or one.files in own_files)]
        matched.append(
            _matched_alone(members[0], free) if len(members) == 1 else _matched_together(members, free)
        )
        chosen = (matched[-1].shared | matched[-1].own[0]).items()
        taken |= {choice.candidate for name, choice in chosen if CHANNEL_TYPES[name].adds_up}
    return matched


def _matched_alone(pump: Machine, free: list[Candidate]) -> MatchedSet:
    """Another motor's columns are rivals to the pump's own, but do not make up for what it lacks."""
    others = {one.tag for one in free if one.channel in pump.channels and one.channel in OF_A_MACHINE}
    usable = [
        one
        for one in free
        if one.channel in pump.channels or not (one.tag and not one.tag.file and one.tag in others)
    ]
    chosen = choose([*pump.own, *usable], Owner(pump.own, pump.activity, pump.tag.stem))
    if (flow := chosen.get("flow")) and not flow.candidate.drawback:
        # The motor picked the flow. The flow is then the one witness that favours none of the motor's meters.
        chosen = choose([*pump.own, *usable], Owner(pump.own, flow.candidate.sample, pump.tag.stem)) | {
            "flow": flow
        }
    return MatchedSet([pump], [chosen], {})


def _matched_together(members: list[Machine], free: list[Candidate]) -> MatchedSet:
    """What bears no pump's tag is the header's. It is proposed where some pump has none of its own."""
    own = [choose(member.own, Owner(member.own, member.activity)) for member in members]
    own = _with_idle_columns(members, own)
    header = Owner((), activity_of(members), members[0].tag.stem)
    common = [one for one in free if one.channel not in OF_A_MACHINE or _meters_the_set(one, header)]
    doubt = "it bears no pump's tag, so it was taken to be common to them"
    shared = {
        name: replace(choice, doubts=(*choice.doubts, doubt))
        for name, choice in choose(common, header).items()
        if any(_needs(name, set(each)) for each in own)
    }
    return MatchedSet(members, own, shared)


def _meters_the_set(one: Candidate, header: Owner) -> bool:
    """Whether a motor's channel with no pump's tag is the whole set's, and not some other machine's."""
    if one.channel == "running" or (one.drawback and len(one.columns) == 1):
        return False
    is_register = one.channel in REGISTERS
    return is_register or header.activity is None or not switch_apart(one.sample, header.activity)


def _with_idle_columns(members: list[Machine], own: list[dict[str, Choice]]) -> list[dict[str, Choice]]:
    """A pump that never ran has no readings to go by, but its columns are named as its sisters' are."""

    def unnumbered(one: Candidate) -> str:
        return re.sub(r"\d+", "", one.column.name)

    known = {unnumbered(choice.candidate): name for each in own for name, choice in each.items()}
    return [
        {
            known[unnumbered(one)]: Choice(one, doubts=("it is named as the other pumps' are",))
            for one in member.own
            if one.channel == UNNAMED and one.column.high is None and unnumbered(one) in known
        }
        | chosen
        for member, chosen in zip(members, own, strict=True)
    ]


def _needs(name: str, own: set[str]) -> bool:
    """Whether a pump with these channels of its own gains from the header's."""
    declared = CHANNEL_TYPES[name]
    serves = {name, *declared.stands_in_for}
    if declared.essential or declared.stands_in_for:
        return bool(serves.intersection(lacking(own)))
    return name not in own and (declared.describes_liquid or name == "voltage" or "power" in lacking(own))
