"""A picture of what was read, drawn over the sheet, by which a person can check it."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from audit.arrays import Floats
from audit.datasheet.line_series import Series
from audit.datasheet.reading import SheetReading
from audit.datasheet.sheet_file import PageImage
from audit.ingest.files.curves.curve_writing import HEADINGS, METRIC
from audit.units import unit

_INK = "#d4145a"
"""Unlike the blues and blacks of makers' own lines."""
_DOT = 7
_TYPE_SIZE = 30


def draw_over(page: PageImage, reading: SheetReading) -> Image.Image:
    """The curve's points, with one value on each line to show its scale; or else the head lines, numbered."""
    image = page.image.copy()
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(_TYPE_SIZE)

    def mark(series: Series, flows: Floats, label: str) -> None:
        x, y = (page.scale * each for each in series.on_page(flows))
        for centre in zip(x, y, strict=True):
            pen.circle(centre, _DOT, outline=_INK, width=3)
        at = len(x) // 2
        pen.circle((x[at], y[at]), _DOT, _INK)
        clear_of_the_line = "ls" if y[at] > y[at - 1] else "rs"
        place = (x[at], y[at] - 2 * _DOT)
        pen.text(place, label, _INK, font, clear_of_the_line, stroke_width=4, stroke_fill="white")

    if curve := reading.curve:
        for name, series in curve.lines.items():
            flows = curve.flows_m3_s[np.isfinite(series.at(curve.flows_m3_s))]
            middle = len(flows) // 2
            value = unit(METRIC[name]).from_si(series.at(flows))[middle]
            mark(
                series,
                flows,
                f"{HEADINGS[name]}: {value:.3g} {METRIC[name]} at {flows[middle] * 3600:.4g} m3/h",
            )
    else:
        for at, series in enumerate(reading.heads, 1):
            mark(series, series.flows[::10], f"line {at}")
    return image
