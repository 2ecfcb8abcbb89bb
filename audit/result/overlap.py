"""Which savings may be added up. A station's saving overlaps those of its pumps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Claim(Generic[T]):
    """The largest saving of a pump, or of a station with these `members`."""

    saving: T
    kwh: float
    name: str
    members: Sequence[str] = ()
    site: str = ""


def separate(claims: Iterable[Claim[T]]) -> list[T]:
    """Each pump's saving, or its station's in their place where that is more than theirs."""
    every = list(claims)
    of_pumps = {(each.site, each.name): each for each in every if not each.members}
    of_stations = []
    for station in (each for each in every if each.members):
        theirs = [key for name in station.members if (key := (station.site, name)) in of_pumps]
        if station.kwh > sum(of_pumps[key].kwh for key in theirs):
            of_stations.append(station)
            for key in theirs:
                del of_pumps[key]
    return [each.saving for each in (*of_pumps.values(), *of_stations)]
