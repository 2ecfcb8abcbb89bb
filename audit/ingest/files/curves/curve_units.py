"""What a unit means on a curve, where pressure stands for head and mass flow for flow."""

from audit.physics.head import G
from audit.units import Kind, Unit, unit


def si_per_unit(written: Unit, density_kg_m3: float) -> float:
    """Metres for one of a unit of pressure, m³/s for one of mass flow, and otherwise the unit's own size.

    >>> si_per_unit(unit("mH2O"), 850.0), round(si_per_unit(unit("bar"), 850.0), 2)
    (1.0, 12.0)
    """
    if written.symbol.endswith("H2O"):  # metres of water are the maker's way of writing head
        return unit(written.symbol.removesuffix("H2O")).factor
    per = {Kind.PRESSURE: density_kg_m3 * G, Kind.MASS_FLOW: density_kg_m3}
    return written.factor / per.get(written.kind, 1.0)
