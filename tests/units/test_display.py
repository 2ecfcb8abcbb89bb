import pytest

from audit.units.display import Display, column_of, period


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([42.37, 1.234, -0.01, None], ["42.4", "1.2", "0.0", "–"]),
        ([12345, 678], ["12,300", "700"]),
        ([0, float("nan")], ["0", "–"]),
        ([], []),
    ],
)
def test_a_column_is_rounded_to_one_place(values, shown):
    assert column_of(values) == shown


@pytest.mark.parametrize(
    ("start", "end", "shown"),
    [
        ("2026-03-02T01:00:00", "2026-03-02T05:30:00", "2 Mar 2026, 01:00 to 05:30"),
        ("2026-03-02T01:00:05", "2026-03-02T01:00:40", "2 Mar 2026, 01:00:05 to 01:00:40"),
        ("2025-12-31T23:00:00-05:00", "2026-01-01T02:00:00-05:00", "31 Dec 2025, 23:00 to 1 Jan 2026, 02:00"),
        (None, None, "–"),
    ],
)
def test_a_period_is_on_its_own_clock(start, end, shown):
    assert period(start, end) == shown


def test_specific_energy_is_per_cubic_metre_or_thousand_gallons():
    assert [Display(system).specific_energy(1) for system in ("SI", "US")] == ["1.00 kWh/m³", "3.79 kWh/kgal"]
