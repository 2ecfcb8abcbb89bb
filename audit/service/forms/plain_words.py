"""Problems in the words of the forms. Their own fixes may speak of TOML, which a form's user never sees."""

from dataclasses import replace
from functools import cache
from typing import Literal

from audit.errors import Problem
from audit.service.forms.table_tree import dotted, form_tables
from audit.site.channel_types import CHANNEL_TYPES
from audit.site.model import Site
from audit.store.matching.references import SITE_FILE

FormName = Literal["channels", "nameplate"]

_FIXES = {
    "channels": "Choose a column for at least one, or remove the pump.",
    "curve.impeller_diameter": "Give the curve's own diameter too, or use the curve of the fitted impeller.",
}
"""By a problem's key, where no example says it all."""
_ON_THE_CHANNELS_FORM = (("id",), ("curve", "file"))


def _owner_and_keys(place: str) -> tuple[str | None, tuple[str, ...]]:
    """
    >>> _owner_and_keys("pump[P-1.2].motor.efficiency"), _owner_and_keys("fluid.density")
    (('P-1.2', ('motor', 'efficiency')), (None, ('fluid', 'density')))
    """
    table, _, rest = place.partition("[")
    if table not in ("pump", "station"):
        return None, tuple(place.split("."))
    owner, dot, keys = rest.partition("].")
    return (owner, tuple(keys.split("."))) if dot else (rest.removesuffix("]"), ())


def _fix(problem: Problem) -> str:
    if problem.example and problem.key:
        return f"Give the {problem.key.replace('_', ' ')}, such as {problem.example}."
    if problem.example:
        return f"Write it like {problem.example}."
    return _FIXES.get(problem.key or "", problem.fix)


def plain(problem: Problem) -> Problem:
    """
    >>> print(plain(Problem("Wrong.", "Add.", "site.toml", "pump[P-1].motor", "rated_power", None, "9 kW")))
    P-1, motor: Wrong.
      Fix: Give the rated power, such as 9 kW.
    """
    owner, keys = _owner_and_keys(problem.place or "")
    words = (key.replace("_", " ") for key in keys if key != "channels")
    place = problem.place if owner is None else ", ".join((owner, *words))
    return replace(
        problem, fix=_fix(problem), file=None if problem.file == SITE_FILE else problem.file, place=place
    )


@cache
def _form_names() -> list[tuple[str, str]]:
    """Each table and key as the site file spells it and as the forms do, the longest first."""
    tables = form_tables(Site, (), "Site", {}, {"pump.channels", "station"})
    keys = {*CHANNEL_TYPES, *(str(field.path[-1]) for table in tables for field in table.fields)}
    names = {f"[{dotted(table.path)}]": f"“{table.title}”" for table in tables}
    names |= {key: key.replace("_", " ") for key in keys if "_" in key}
    return sorted(names.items(), key=lambda pair: -len(pair[0]))


def with_form_names(text: str) -> str:
    """A result's sentence, with the settings in it called as on the forms.

    >>> with_form_names("the minimum_flow of P_1, under [pump.curve]")
    'the minimum flow of P_1, under “Curve”'
    """
    for spelling, name in _form_names():
        text = text.replace(spelling, name)
    return text


def form_for(problem: Problem) -> FormName:
    """Where a failed audit's problem is most likely mended."""
    owner, keys = _owner_and_keys(problem.place or "")
    if problem.file not in (None, SITE_FILE) or not keys:
        return "channels"
    if owner is None:
        return "nameplate" if keys[0] in ("site", "fluid", "report") else "channels"
    return "channels" if keys[0] == "channels" or keys in _ON_THE_CHANNELS_FORM else "nameplate"
