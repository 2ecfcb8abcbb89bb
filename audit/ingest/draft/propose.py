"""Proposing pumps, stations and channels for a set of files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from audit.ingest.draft import lexicon
from audit.ingest.draft.candidates import MAINS_HZ, MAINS_WANDER_HZ, Candidate
from audit.ingest.draft.channel_choice import Choice
from audit.ingest.draft.column_sample import ColumnSample, summed
from audit.ingest.draft.phases import with_phases_joined
from audit.ingest.draft.proposal import Match, Proposal, PumpProposal, StationProposal
from audit.ingest.draft.set_matching import MatchedSet, matched_sets
from audit.ingest.draft.survey import Survey, curves_named_for, survey
from audit.ingest.draft.surveyed_columns import candidates_in
from audit.ingest.draft.tags import MachineTag
from audit.ingest.draft.unit_guess import Guesses, PumpReadings, guess, guessed_unit
from audit.ingest.files.vocabulary import says
from audit.ingest.sources import Source, options_for
from audit.site.channel_types import CHANNEL_TYPES, SPEED
from audit.site.channels import FileOptions

SLOWEST_WITHOUT_DRIVE = 0.92
"""Of the highest speed. No motor slips by more, so a wider range takes a drive."""


def propose(sources: Sequence[Source], options: Mapping[str, FileOptions] | None = None) -> Proposal:
    """Tell what each file is and match its columns to channels. A bad file is reported, never raised.

    `options` holds the `[file."…"]` tables that are settled already.
    """
    found = survey(sources, [options_for(source.name, options or {}) for source in sources])
    sets = matched_sets(with_phases_joined(list(candidates_in(found))), found)
    readings = [each for pumps in sets for each in _readings(pumps, found)]
    guesses = guess(readings)
    ids = _ids([member.tag for pumps in sets for member in pumps.members])
    details = iter(zip(ids, readings, guesses.curves, strict=True))
    proposal = Proposal(found.files)
    for pumps in sets:
        shared = _matches(pumps.shared, guesses)
        for own in pumps.own:
            name, read, curve = next(details)
            by_fit = "the readings fit it best" if curve and len(read.curves) > 1 else None
            points = read.curves[curve] if curve else None
            power = read.chosen.get("power")
            pump = PumpProposal(
                id=name,
                matches=_matches(own, guesses),
                curve=curve,
                speed_varies=_speed_varies(read.chosen),
                curve_doubt=by_fit,
                curve_states_speed=bool(points and points.facts.speed_rpm),
                metered_at_motor=bool(power and says(power.name, lexicon.DRIVE_OUTPUT)),
            )
            proposal.pumps.append(pump)
        if shared:
            members = tuple(pump.id for pump in proposal.pumps[-len(pumps.own) :])
            proposal.stations.append(StationProposal(f"S-{len(proposal.stations) + 1}", members, shared))
    return proposal


def _readings(pumps: MatchedSet, found: Survey) -> Iterator[PumpReadings]:
    each = [member.activity for member in pumps.members]
    running = [ColumnSample(one.at, one.on.astype(float)) for one in each if one]
    count = summed(running) if running else None
    for member, own, activity in zip(pumps.members, pumps.own, each, strict=True):
        chosen = {name: choice.candidate for name, choice in (pumps.shared | own).items()}
        names = curves_named_for(member.tag, list(found.curves)) or found.curves
        yield PumpReadings(
            chosen=chosen,
            activity=activity,
            sharing=count,
            shared=frozenset(pumps.shared.keys() - own.keys()),
            curves={name: found.curves[name] for name in names},
        )


def _ids(tags: list[MachineTag]) -> list[str]:
    """A lone pump is named only by a tag that is known to be a pump's."""
    if len(tags) == 1 and not (tags[0].is_pump and (tags[0].index or not tags[0].file)):
        return ["P-1"]
    names = [tag.pump_id[:190] for tag in tags]
    return [name + f" ({at + 1})" * (names.count(name) > 1) for at, name in enumerate(names)]


def _matches(chosen: Mapping[str, Choice], guesses: Guesses) -> tuple[Match, ...]:
    matches = {}
    for name in filter(chosen.__contains__, CHANNEL_TYPES):
        match = chosen[name].match(name)
        if match.unit is None and (found := guessed_unit(name, chosen[name].candidate.column, guesses)):
            match = replace(match, unit=found[0], unit_basis=found[1])
        matches[name] = match
    # A stand-in whose unit is unknown would stop the audit, and is not needed beside what it stands in for.
    return tuple(
        match
        for name, match in matches.items()
        if match.unit or not any(other in matches for other in CHANNEL_TYPES[name].stands_in_for)
    )


def _speed_varies(chosen: Mapping[str, Candidate]) -> bool:
    """Whether the speed ranges wider than a motor's slip, or the frequency is not the mains'."""
    for name in filter(chosen.__contains__, SPEED):
        column = chosen[name].column
        if column.low and column.high:
            off_mains = all(abs(column.low - hertz) > MAINS_WANDER_HZ for hertz in MAINS_HZ)
            if column.low < SLOWEST_WITHOUT_DRIVE * column.high or (name == "frequency" and off_mains):
                return True
    return False
