"""Energy and volume registers as rates: W and m³/s."""

import math
from dataclasses import replace

import numpy as np

from audit.arrays import Floats, Ints, Mask, runs
from audit.ingest.signals.recording import Excluded
from audit.ingest.signals.screening.frozen import find_stuck
from audit.ingest.signals.screening.spikes import find_spikes
from audit.ingest.signals.series.noise_stats import is_cumulative, noise_stats, usual_highest
from audit.ingest.signals.series.screened_series import ScreenedSeries
from audit.ingest.signals.series.spans import coalesce, contains
from audit.ingest.signals.series.step_series import StepSeries
from audit.site.channels import Channel
from audit.units import Unit

_TICKS = 20
"""A rate is taken over at least this many of the register's smallest steps, which keeps it within 5 %."""
_GLITCH_READINGS = 1000
_LEAP = 20
"""A rate this many times the register's usual highest is no consumption."""
_SPARE = 2
"""An interval may hold this many times what the usual highest rate would count in it."""
_STALLED = 3
"""More than this many times that amount was counted while the register stood still."""
_WORTH_SAYING_H = 0.1


def to_rate(register: ScreenedSeries, spec: Channel, unit: Unit) -> tuple[ScreenedSeries, list[str]]:
    """The register's rate over time, whose integral is what it counted, and the assumptions made."""
    cumulative = is_cumulative(register.series.value, spec.counts)
    taken, other = ("a running count", "interval") if cumulative else ("amounts per interval", "cumulative")
    guessed = [] if spec.counts else [f'read as {taken}; set counts = "{other}" if that is wrong.']
    register, notes = _differentiate(register, spec, unit) if cumulative else (_per_second(register), [])
    rate = _smoothed(register.series)
    return replace(register, series=replace(rate, stats=noise_stats(rate.value))), guessed + notes


def _per_second(register: ScreenedSeries) -> ScreenedSeries:
    """Amounts per interval go stale or wild just as the readings of a rate do."""
    register = register.drop("spike", find_spikes("power", register.series, {}))
    frozen, _ = find_stuck("power", register.series, {})
    register = register.drop("frozen", contains(frozen, register.series.start_ms))
    series = register.series
    return replace(register, series=series.with_values(series.value * series.counts / series.seconds))


def _differentiate(register: ScreenedSeries, spec: Channel, unit: Unit) -> tuple[ScreenedSeries, list[str]]:
    steps, notes = np.diff(register.series.value), []
    if int(np.sum(steps < 0)) > max(2, int(np.sum(steps > 0))):
        notes.append("the register counts downwards, so its fall is taken as consumption.")
        register = replace(register, series=register.series.with_values(-register.series.value))
    register = register.drop("spike", _glitches(register.series.value))
    series = register.series
    time = series.start_ms
    if register.backwards:
        time = time + (series.end_ms - time) // series.counts
    amount, seconds = np.diff(series.value), np.diff(time) / 1000
    most = usual_highest(amount / seconds) * seconds + 2 * series.stats.resolution
    unknown, mended = _mend_falls(series.value, amount, most, spec, unit)
    notes += mended
    # After standing still, a register may catch up with all that it missed.
    since = time[
        np.maximum.accumulate(np.where(np.append(True, amount[:-1] != 0), np.arange(len(amount)), 0))
    ]
    leaps = (amount > _LEAP * most) & (amount > _SPARE * most / seconds * (time[1:] - since) / 1000)
    silent = ~series.joined & (np.diff(time) > register.longest_hold_ms)
    rate = replace(
        series,
        start_ms=time[:-1],
        end_ms=time[1:],
        value=amount / seconds,
        readings=np.where(silent, 0, series.counts[:-1]),
    )
    excluded = [
        Excluded(reason, int(bad.sum()), *coalesce(rate.start_ms[bad], rate.end_ms[bad]))
        for reason, bad in (("register-reset", unknown), ("register-jump", leaps))
        if bad.any()
    ]
    rate = _caught_up(rate, (amount > _STALLED * most) & ~leaps, since)
    if (unseen := rate.seconds[(rate.counts == 0) & ~unknown & ~leaps].sum() / 3600) >= _WORTH_SAYING_H:
        notes.append(f"its total includes what it counted during {unseen:,.1f} h without readings.")
    return replace(
        register, series=rate.take(~(unknown | leaps)), excluded=(*register.excluded, *excluded)
    ), notes


def _glitches(count: Floats) -> Mask:
    """Readings that leave the count and come back to it, such as a zero while the meter is unreachable."""
    bad = np.zeros(len(count), bool)
    steps = np.diff(count)
    usual = usual_highest(steps)
    for fall in np.flatnonzero(steps < 0)[:20_000]:
        # A small count that is cleared can pass its old value in one ordinary step.
        cleared = 2 * abs(count[fall + 1]) < count[fall] <= 3 * usual
        if bad[fall] or bad[fall + 1] or cleared:
            continue
        before = count[max(0, fall - 3) : fall + 1]
        above = before > count[fall + 1]
        ahead = count[fall + 1 : fall + 1 + _GLITCH_READINGS]
        back = int(np.argmax(ahead >= count[fall]))
        leapt_up = not above[0] and np.diff(before)[np.argmax(above) - 1] > -0.5 * steps[fall]
        if leapt_up and -steps[fall] > 3 * usual and back != 1:
            bad[fall + 1 - above.sum() : fall + 1] = True
        elif back and ahead[back] - ahead[back - 1] > -0.5 * steps[fall]:
            bad[fall + 1 : fall + 1 + back] = True
    return bad


def _mend_falls(
    count: Floats, amount: Floats, most: Floats, spec: Channel, unit: Unit
) -> tuple[Mask, list[str]]:
    """Put the true amount in place of each fall of the count. Returns the falls that leave it unknown."""
    unknown = np.zeros(len(amount), bool)
    rollovers = resets = 0
    for fall in np.flatnonzero(amount < 0):
        before, after, limit = count[fall], count[fall + 1], _SPARE * most[fall]
        tops = [spec.rollover.si] if spec.rollover else _tops(before, abs(unit.factor * spec.scale))
        wrapped = [top - before + after for top in tops if 0 <= top - before + after <= limit]
        if wrapped and (spec.rollover or before > 10 * limit):
            amount[fall], rollovers = wrapped[0], rollovers + 1
        elif -limit <= after <= limit and abs(after) < before / 2:
            # A count that is cleared to just below zero gives that back in its next step.
            amount[fall], resets = max(after, 0), resets + 1
        else:
            unknown[fall] = True
    notes = []
    if rollovers:
        notes.append(f"the register rolled over {_times(rollovers)}; nothing was lost.")
    if resets:
        notes.append(f"the register was reset {_times(resets)}, and is counted from zero after each.")
    return unknown, notes


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


def _tops(count: float, size: float) -> list[float]:
    """The next power of ten, and the next whole-word limit, at which a count in units of `size` may wrap."""
    if count <= 0:
        return []
    words = [size * 2.0**bits / 10**places for bits in (16, 24, 31, 32) for places in range(4)]
    return [size * 10 ** math.ceil(math.log10(count / size) + 1e-12), *(top for top in words if top > count)]


def _caught_up(rate: StepSeries, late: Mask, since: Ints) -> StepSeries:
    """Spread what a stalled register added at one stroke over the time that it stood still."""
    value, readings = rate.value.copy(), rate.counts.copy()
    for last in np.flatnonzero(late & (since < rate.start_ms)):
        stalled = slice(int(np.searchsorted(rate.start_ms, since[last])), last + 1)
        value[stalled] = value[last] * rate.seconds[last] / rate.seconds[stalled].sum()
        readings[stalled] = 0
    return replace(rate, value=value, readings=readings)


def _smoothed(rate: StepSeries) -> StepSeries:
    """Spread a coarse register's ticks over the time that they took. Every stretch keeps its total."""
    amount = rate.value * rate.seconds
    ticks = np.flatnonzero(amount > 0)
    step = _coarse_step(amount[(amount > 0) & (rate.counts > 0)])
    if step is None:
        return rate
    # A tick took as long as the wait for it, unless the pump stood for most of that wait.
    wait = np.diff(rate.end_ms[ticks], prepend=rate.start_ms[0])
    around = np.pad(wait, 2, mode="reflect")
    usual = np.sort([around[shift : shift + len(wait)] for shift in (0, 1, 3, 4)], axis=0)[2]
    began = rate.end_ms[ticks] - np.where(wait > 2.5 * usual, usual, wait)
    first = np.minimum(np.searchsorted(rate.start_ms, began), ticks)
    marks = np.zeros(len(amount) + 1, np.int64)
    marks[first] += 1
    marks[ticks + 1] -= 1
    working = (np.cumsum(marks[:-1]) > 0) & (rate.counts > 0)
    counted = np.cumsum(amount) - amount
    batch = np.floor(counted / (_TICKS * step) + 1e-6)
    # A rate that doubles or halves is a real change, beyond what one tick more or less can make.
    shift = np.abs(np.diff(amount)) > 2.5 * step
    starts, ends = runs(working, rate.joined & (batch[1:] == batch[:-1]) & ~shift)
    total, elapsed = np.append(0, np.cumsum(amount)), np.append(0, np.cumsum(rate.seconds))
    value = rate.value.copy()
    value[working] = np.repeat(
        (total[ends] - total[starts]) / (elapsed[ends] - elapsed[starts]), ends - starts
    )
    return replace(rate, value=value, tick=step)


def _coarse_step(amounts: Floats) -> float | None:
    """The register's smallest step, if the usual amount is only a few of them."""
    if len(amounts) < 3:
        return None
    usual = float(np.median(amounts))
    apart = np.diff(np.unique(amounts), prepend=0)
    step = float(apart[apart > 1e-3 * usual].min(initial=np.inf))
    if not step * _TICKS > usual >= step / 2:
        return None
    ticks = amounts / step
    return step if np.mean(np.abs(ticks - np.rint(ticks)) < 0.05) > 0.9 else None
