"""The best column for each channel of one pump or header, and the rivals that it had."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from audit.errors import listing
from audit.ingest.draft import lexicon
from audit.ingest.draft.candidates import GAUGE, MOST_PERCENT, UNNAMED, Candidate
from audit.ingest.draft.column_sample import ColumnSample, agreement, switch_apart
from audit.ingest.draft.machines import CLOSE_AGREEMENT
from audit.ingest.draft.proposal import Match, Rival
from audit.ingest.files.vocabulary import says
from audit.site.channel_types import CHANNEL_TYPES, EFFORT, MOTION
from audit.units import Kind, unit

_OWN_TAG = "it bears the pump's tag"
LARGEST_RISE_K = 20.0
"""No pump warms its liquid by more, so two thermometers further apart have something else between them."""


@dataclass(frozen=True)
class Choice:
    candidate: Candidate
    rivals: tuple[Candidate, ...] = ()
    doubts: tuple[str, ...] = ()

    def match(self, channel: str) -> Match:
        first = self.candidate.column
        stated = first.unit or (None if CHANNEL_TYPES[channel].needs_unit else "fraction")
        return Match(
            channel=channel,
            files=self.candidate.files,
            columns=tuple(column.key for column in self.candidate.columns),
            unit=stated,
            doubt="; ".join(filter(None, (self.candidate.drawback, *self.doubts))) or None,
            usual=None if first.low is None or first.high is None else (first.low, first.high),
            rivals=tuple(Rival(each.files, tuple(c.key for c in each.columns)) for each in self.rivals),
        )


@dataclass(frozen=True)
class Owner:
    """The pump or the set of pumps that channels are chosen for."""

    own: Collection[Candidate]
    """The candidates that bear its tag."""
    activity: ColumnSample | None
    """Readings that show when it runs."""
    stem: tuple[str, ...] = ()


def choose(candidates: Sequence[Candidate], owner: Owner) -> dict[str, Choice]:
    """The choice for each channel that has a candidate."""
    own, activity = owner.own, owner.activity
    by_channel: dict[str, list[Candidate]] = defaultdict(list)
    for one in candidates:
        by_channel[one.channel].append(one)
    gauges, unnamed = by_channel.pop(GAUGE, []), by_channel.pop(UNNAMED, [])
    if "temperature" not in by_channel and (warm := by_channel.pop("discharge_temperature", None)):
        by_channel["temperature"] = warm
    chosen = {channel: _best(found, owner) for channel, found in by_channel.items()}
    chosen |= _gauges_by_their_readings([one for one in gauges if one in own] or gauges, chosen)
    if not chosen.keys() & {*EFFORT, "energy"}:
        chosen |= _power_by_its_readings([one for one in unnamed if one in own and one.tag], activity)
    return _borne_out(chosen)


def _merits(one: Candidate, owner: Owner) -> dict[str, float]:
    """Points, each under its reason. A name's plain word outweighs what the readings hint at."""
    own, activity = owner.own, owner.activity
    is_akin = any(stem.startswith(word) for stem in owner.stem for word in one.tag.stem)
    follows = agreement(one.sample, activity) if activity and one.channel in MOTION else 0.0
    is_phased = bool(CHANNEL_TYPES[one.channel].phases)
    return {
        _OWN_TAG: 4.0 * (one in own and bool(one.tag) and not one.tag.file),
        "the others read nothing": 4.0 * (one.column.high is not None),
        "the others' names fit less well": 3.0 * (one.drawback is None or len(one.columns) == 3),
        "it is named for a pump": 2.0 * one.tag.is_pump,
        "its name is like the pump's": 2.0 * is_akin,
        "it keeps step with the pump": 2.0 * follows,
        "it covers all three phases": 1.0 * is_phased * (len(one.columns) == 3) + 1.5 * _is_total(one),
        "it states its unit": 0.5 * (one.column.unit is not None),
        "it is logged with the pump's other channels": 0.25 * (one in own),
    }


def _is_total(one: Candidate) -> bool:
    return one.channel in ("power", "energy", "power_factor") and says(one.name, lexicon.TOTAL)


def _best(found: list[Candidate], owner: Owner) -> Choice:
    merits = {one: _merits(one, owner) for one in found}
    best, *others = sorted(found, key=lambda one: (-round(sum(merits[one].values()), 1), _tie_break(one)))
    rivals = tuple(one for one in others if not _is_same_supply(best, one))
    doubts = []
    if rivals:
        # The pump's tag was itself chosen for the other reasons, so it is the last to be given.
        leads = {why: points - merits[rivals[0]][why] for why, points in merits[best].items()}
        reason = max(leads, key=lambda why: (leads[why] > 0, why != _OWN_TAG, leads[why]))
        names = listing(
            (one.column.name + f" in {one.files[0]}" * (one.files != best.files) for one in rivals), 4
        )
        doubts.append(f"it could also be {names}" + f", but {reason}" * (leads[reason] > 0))
    if best.channel in ("power", "energy") and len(best.columns) == 1 and not _is_total(best):
        doubts += ["it may be one phase only"] * says(best.name, lexicon.PHASE)
    return Choice(best, rivals, tuple(doubts))


def _tie_break(one: Candidate) -> float:
    """Line voltages are higher than those to neutral, and the liquid is cooler than the motor."""
    high = one.column.high or 0.0
    return -high if one.channel == "voltage" else high if one.channel == "temperature" else 0.0


def _is_same_supply(best: Candidate, other: Candidate) -> bool:
    """Phases are no rivals to their total, nor voltages to neutral to those between lines."""
    return (
        len(other.columns) == 3
        and best.files == other.files
        and (best.tag == other.tag or not other.tag or bool(other.tag.file))
        and (_is_total(best) or (best.channel == "voltage" and len(best.columns) == 3))
    )


def _pascals(gauge: Candidate) -> float:
    return (gauge.column.high or 0.0) * unit(gauge.column.unit or "bar").factor


def _gauges_by_their_readings(gauges: list[Candidate], named: dict[str, Choice]) -> dict[str, Choice]:
    """Of gauges named only by their tags, the highest is likely the discharge and the lowest the suction."""
    left, chosen = sorted(gauges, key=_pascals), {}
    names = listing((gauge.column.name for gauge in left), 5)
    for channel, end, word in (("discharge_pressure", -1, "highest"), ("suction_pressure", 0, "lowest")):
        if not left or channel in named:
            continue
        pair = named.get("discharge_pressure") if channel == "suction_pressure" else None
        if pair and _pascals(left[0]) >= _pascals(pair.candidate):
            continue
        why = f"it reads the {word} of {names}" if len(gauges) > 1 else "no other gauge is left"
        gauge = left.pop(end)
        rivals = tuple(one for one in gauges if one is not gauge)
        chosen[channel] = Choice(gauge, rivals, (f"the name does not tell its side; {why}",))
    return chosen


def _power_by_its_readings(unnamed: list[Candidate], activity: ColumnSample | None) -> dict[str, Choice]:
    """A column of the pump's with no unit and a name that cannot be right, which stops when it does."""
    fitting = [
        one
        for one in unnamed
        if activity
        and one.column.quantity is Kind.RATIO
        and (one.column.high or 0) > MOST_PERCENT
        and agreement(one.sample, activity) >= CLOSE_AGREEMENT
    ]
    doubt = (
        "its readings are too large for what its name says, and start and stop with the pump as a power's do"
    )
    return {"power": Choice(fitting[0], tuple(fitting[1:]), (doubt,))} if fitting else {}


def _borne_out(chosen: dict[str, Choice]) -> dict[str, Choice]:
    """Without the extras that the readings contradict, and with a doubt where two gauges look swapped."""
    samples = {channel: choice.candidate.sample for channel, choice in chosen.items()}
    kept = dict(chosen)
    effort = next((samples[name] for name in EFFORT if name in samples), None)
    if effort and "running" in samples and switch_apart(samples["running"], effort):
        del kept["running"]
    if "discharge_temperature" in samples:
        warm, cool = samples["discharge_temperature"], samples["temperature"]
        rises = warm.values - cool.at_times(warm.at)
        if not np.isfinite(rises).any() or not 0 <= np.nanmedian(rises) <= LARGEST_RISE_K:
            del kept["discharge_temperature"]
    if "flow" in kept and "volume" in kept and kept["volume"].candidate.drawback:
        del kept["volume"]
    low, high = kept.get("suction_pressure"), kept.get("discharge_pressure")
    comparable = low and high and low.candidate.column.unit == high.candidate.column.unit
    if low and high and comparable and _pascals(low.candidate) > _pascals(high.candidate) > 0:
        kept["suction_pressure"] = replace(low, doubts=(*low.doubts, "it reads above the discharge gauge"))
    return kept
