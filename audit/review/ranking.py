"""Pumps in the order of what they could save, whether that is confirmed or not."""

from collections.abc import Iterable, Sequence

from audit.result.base import Range, total
from audit.result.overlap import Claim, separate
from audit.result.review import PumpReview, Rank, Recoverable, StationReview


def rank_of(owner: PumpReview | StationReview, site: str, currency: str | None) -> Rank | None:
    if (largest := owner.if_confirmed or owner.recoverable) is None:
        return None
    return Rank(
        **dict(largest),
        site=site,
        pump=owner.id,
        currency=currency,
        confirmed=owner.recoverable,
        if_confirmed=owner.if_confirmed,
        members=owner.pumps if isinstance(owner, StationReview) else [],
    )


def ranked(ranks: Iterable[Rank | None]) -> list[Rank]:
    """By cost if all have one in the same currency, and otherwise by energy."""
    known = [rank for rank in ranks if rank]
    by_cost = _one_currency(known)
    return sorted(known, key=lambda rank: -((by_cost and rank.cost_per_year) or rank.kwh_per_year).value)


def totals(ranks: Sequence[Rank]) -> dict[str, Range | None]:
    """The fields of `Review` that add the pumps up."""

    def cost(savings: Sequence[Recoverable]) -> Range | None:
        return total(each.cost_per_year for each in savings) if _one_currency(ranks) else None

    confirmed = _separate([(rank, rank.confirmed) for rank in ranks if rank.confirmed])
    possible = _separate([(rank, rank) for rank in ranks]) if any(rank.if_confirmed for rank in ranks) else []
    return {
        "recoverable_kwh_per_year": total(each.kwh_per_year for each in confirmed),
        "recoverable_cost_per_year": cost(confirmed),
        "kwh_per_year_if_confirmed": total(each.kwh_per_year for each in possible),
        "cost_per_year_if_confirmed": cost(possible),
    }


def _separate(savings: Sequence[tuple[Rank, Recoverable]]) -> list[Recoverable]:
    return separate(
        Claim(each, each.kwh_per_year.value, rank.pump, rank.members, rank.site) for rank, each in savings
    )


def _one_currency(ranks: Sequence[Rank]) -> bool:
    return all(rank.cost_per_year for rank in ranks) and len({rank.currency for rank in ranks}) == 1
