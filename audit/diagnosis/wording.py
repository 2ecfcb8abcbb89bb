"""From probabilities to a diagnosis in words, with the cheapest field test first."""

import numpy as np

from audit.arrays import weighted_quantile
from audit.diagnosis.causes import CAUSES
from audit.diagnosis.evidence import Evidence
from audit.diagnosis.weighing import LONGEST_STEP, STEP, Posterior
from audit.errors import all_of
from audit.result.performance import Cause, Diagnosis
from audit.units.display import Display

RIVAL = 0.03
"""A cause that is at least this likely is not ruled out."""
TOGETHER = 0.7
"""Two causes are named where the likeliest has some companion with this probability."""
_AS_WELL = 1 - 1e-6
"""Sizes whose fits differ by less than this differ only by rounding, and the middle one is given."""
MOST_TESTS = 4
SHUT_OFF_TEST = (
    "If the maker allows it, read head and power for a few seconds with the pump's own discharge valve "
    "shut, which needs no flow meter: a sound pump is on its curve there, and a worn one draws more or gives "
    "less."
)
_RECORD = "When a test excludes a cause, add it to the pump's ruled_out setting, and audit again."
_NOTHING_FITS = (
    "No known cause, and no pair of them, explains these readings.",
    "Check each instrument against a second one, and the curve against the pump's plate. Then read head and "
    "power at three or more flows, as far apart as is safe.",
)


def worded(posterior: Posterior, evidence: Evidence, display: Display) -> Diagnosis:
    ranked = sorted((name for name in CAUSES if posterior.of(name) > 0), key=posterior.of, reverse=True)
    causes = [_cause(name, posterior, display) for name in ranked]
    if posterior.something_else > 0.5:
        summary, field_test = _NOTHING_FITS
        return Diagnosis(
            causes=causes,
            explained=False,
            inseparable=[],
            summary=summary,
            field_test=field_test,
            something_else=posterior.something_else,
        )
    lead, *others = causes
    with_lead = posterior.together[lead.cause]
    accompanied = sum(with_lead[each.cause] for each in others) > TOGETHER * lead.probability
    second = max(others, key=lambda each: with_lead[each.cause]) if accompanied else None
    named = [lead, second] if second else [lead]
    # A rival is one that may be present in the place of a named cause, and not just beside them.
    rivals = [
        each.cause
        for each in others
        if each is not second
        and any(each.probability - posterior.together[one.cause][each.cause] >= RIVAL for one in named)
    ]
    suspects = [each.cause for each in named] + rivals
    return Diagnosis(
        causes=causes,
        explained=True,
        inseparable=suspects if rivals else [],
        summary=_summary(named, rivals),
        field_test=field_tests(suspects, _lacking(evidence) if rivals else None),
        suspect_instrument=suspect_instrument(causes),
        something_else=posterior.something_else,
    )


def suspect_instrument(causes: list[Cause]) -> str | None:
    instruments = [cause for cause in causes if CAUSES[cause.cause].instrument]
    return instruments[0].cause if sum(each.probability for each in instruments) > 0.5 else None


def _cause(name: str, posterior: Posterior, display: Display) -> Cause:
    """With the size that fits best, and its range over all the forms that are said in the same words.

    A cause that could well be alone is given the size that it would need for that.
    """
    probability, own = posterior.of(name), [each for each in posterior.chances if each[0].cause == name]
    if sum(in_all.sum() for *_, in_all in own) < probability / 2:  # The rest is the sound pump's.
        statement = "the pump is sound, and was made a little unlike its type's curve"
        return Cause(cause=name, probability=probability, size=0.0, statement=statement)
    could_be_alone = sum(alone.sum() for _, alone, _ in own) > (1 - TOGETHER) * probability
    forms = [(sized, alone if could_be_alone else in_all) for sized, alone, in_all in own]
    likeliest, chances = max(forms, key=lambda each: each[1].sum())
    form, fits = likeliest.form, chances / likeliest.usual
    size = weighted_quantile(likeliest.sizes, (chances + 1e-300) * (fits >= _AS_WELL * fits.max()), 0.5)
    sizes, chances = np.hstack([(sized.sizes, each) for sized, each in forms if sized.form.says == form.says])
    low, high = (weighted_quantile(sizes, chances + 1e-300, share) for share in (0.025, 0.975))
    low, high = min(low, size), max(high, size)
    # Only every so many sizes are tried, so the range reaches on toward the next.
    slack = min(STEP * max(form.usual_size, abs(size)), LONGEST_STEP[form.measure]) / 2
    statement = form.statement(size, (low - slack, high + slack), display)
    return Cause(cause=name, probability=probability, size=form.reported(size), statement=statement)


def _either(causes: list[str]) -> str:
    labels = [CAUSES[cause].label for cause in causes[:MOST_TESTS]] + ["others"] * (len(causes) > MOST_TESTS)
    return all_of(labels, "or")


def _summary(named: list[Cause], rivals: list[str]) -> str:
    opening = "Most likely" if named[0].probability > 0.5 else "Perhaps"
    said = named[0].statement
    if len(named) > 1:
        said = (
            f"two things are wrong: {said}; and "
            f"{'' if named[1].probability > 0.5 else 'perhaps '}{named[1].statement}"
        )
    return f"{opening} {said}." + (f" This data cannot tell that from {_either(rivals)}." if rivals else "")


def _lacking(evidence: Evidence) -> str | None:
    """The measurement whose absence leaves only one residual to go by."""
    if "speed" in evidence.operation.estimated:
        return "the speed"
    if not evidence.has_head.any() or evidence.operation.measured.heads.basis == "static":
        return "the pressure at both flanges"
    if not evidence.has_power.any():
        return "the power, and give the motor's data and the maker's power curve"
    return None


def field_tests(suspects: list[str], lacking: str | None = None) -> str:
    """The likeliest causes' tests, cheapest first. The pump is opened only when the rest have found
    nothing."""
    tested = sorted(suspects[:MOST_TESTS], key=lambda cause: CAUSES[cause].effort)
    if len(tested) == 1:
        return CAUSES[tested[0]].field_test
    steps = [CAUSES[cause].field_test for cause in tested if cause != "wear"]
    steps += [f"Log {lacking}."] if lacking else []
    if "wear" in tested:
        steps += [SHUT_OFF_TEST] * ("flow-meter" in tested) + [
            "Open the pump only if none of this finds the cause."
        ]
    return " ".join([*steps, _RECORD])
