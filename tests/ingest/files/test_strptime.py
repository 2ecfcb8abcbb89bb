"""Long runs of stamps, which are read by the hour. Python's own calendar writes them, and is the truth."""

from datetime import datetime, timedelta

import polars as pl
import pytest

from audit.ingest.files.timestamps.strptime import parse_stamps

ROWS = 21_000
FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%d.%m.%y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%d-%b-%Y %H:%M:%S",
    "%Y/%m/%d %H:%M",
]


def written(strptime, step_s):
    moments = [datetime(2023, 12, 31, 22, 58) + timedelta(seconds=step_s * row) for row in range(ROWS)]
    truth = [(each - datetime(1970, 1, 1)) // timedelta(milliseconds=1) for each in moments]
    return [each.strftime(strptime) for each in moments], truth


@pytest.mark.parametrize("step_s", [1, -7, 420, 43_200])
@pytest.mark.parametrize("strptime", FORMATS)
def test_every_stamp_is_its_own_moment(strptime, step_s):
    text, truth = written(strptime, step_s if "%S" in strptime else 60 * step_s % 3000)
    assert parse_stamps(pl.Series(text), strptime).to_list() == truth


@pytest.mark.parametrize("row", [0, 500, ROWS - 1])
@pytest.mark.parametrize(
    "damaged",
    [
        None,
        "Time",
        "2023-12-31 23:66:20",
        "2023-12-31 23:06:2x",
        "2023-12-31 23:06.20",
        "2023-12-32 23:06:20",
    ],
)
def test_a_damaged_stamp_is_unread_and_leaves_its_neighbours_alone(damaged, row):
    text, truth = written(FORMATS[0], 1)
    text[row], truth[row] = damaged, None
    assert parse_stamps(pl.Series(text), FORMATS[0]).to_list() == truth


def test_stamps_of_one_length_may_still_have_their_seconds_in_another_place():
    text = pl.Series(["1/10/2025 10:05:7", "1/10/2025 10:05:8"] * ROWS)
    assert parse_stamps(text, "%m/%d/%Y %H:%M:%S").diff().tail(2).to_list() == [-1000, 1000]
