"""Datasheets of a made-up pump, written as PDF by hand, in the manners of several drawing programs.

The pump's curve is given by formulas, so what is read from a sheet is compared with a planted truth.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

FOOT, GPM, IMPERIAL_GPM, HP = 0.3048, 0.2271247, 0.2727654, 0.7457
BLACK, GREY, BLUE, RED = "0 0 0", ".75 .75 .75", "0 .3 .6", ".8 0 0"
MOTOR_EFFICIENCY = 0.88


@dataclass(frozen=True)
class Trim:
    """The pump at a share of its full diameter or speed. Flows are in m³/h and powers in kW."""

    share: float = 1.0

    @property
    def flows(self):
        return np.linspace(0, 130 * self.share, 53)

    def head(self, flow):
        return 52 * self.share**2 - 0.02 * self.share * flow - 0.0012 * flow**2

    def shaft(self, flow):
        similar = flow / self.share
        return self.share**3 * (6 + 0.1 * similar - 0.0002 * similar**2)

    def efficiency(self, flow):
        return 998.2 * 9.80665 * flow / 3600 * self.head(flow) / (1000 * self.shaft(flow))

    def input(self, flow):
        return self.shaft(flow) / MOTOR_EFFICIENCY

    def overall(self, flow):
        return self.efficiency(flow) * MOTOR_EFFICIENCY

    def npshr(self, flow):
        return 1.5 + 3.5 * (flow / 130) ** 3


FULL = Trim()


class SheetPage:
    """Points from the bottom left corner of an A4 page."""

    def __init__(self):
        self.operators = []
        self.sideways = self.turned = False

    def text(self, x, y, words, size=8, align=0.0, angle=0, twice=False):
        """`align` is 0 for left, 0.5 for centre and 1 for right. Helvetica's digits are 0.556 wide."""
        cos, sin = round(math.cos(math.radians(angle)), 4), round(math.sin(math.radians(angle)), 4)
        back = align * size * sum(0.278 if letter in "., " else 0.556 for letter in words)
        for shift in (0, 0.3)[: 1 + twice]:
            place = f"{x - back * cos + shift:.2f} {y - back * sin:.2f}"
            self.operators.append(
                f"BT /F {size} Tf {cos} {sin} {-sin} {cos} {place} Tm <{words.encode('cp1252').hex()}> Tj ET"
            )

    def line(self, points, colour=BLACK, width=0.5, pen="whole"):
        """`pen` is one of the ways in which drawing programs cut a line up."""
        points = np.asarray(points, float)
        if pen in FILLED:
            self.operators += [
                f"{colour} rg {_path(ring)} h f 0 g" for ring in FILLED[pen](points, width / 2)
            ]
        else:
            runs = STROKED[pen](points, colour, width)
            self.operators += [f"{ink} RG {thick} w {_path(run)} S" for run, ink, thick in runs]


def _dashes(points):
    x = np.arange(points[0, 0], points[-1, 0], 2.0)
    dense = np.column_stack([x, np.interp(x, *points.T)])
    return [dense[at : at + 3] for at in [*range(0, len(dense) - 4, 4), len(dense) - 3]]


def _bar(start, end, half, pointed=False):
    along = (end - start) * half / np.hypot(*(end - start))
    aside = along[::-1] * [1, -1]
    return [
        *[start - along] * pointed,
        start + aside,
        end + aside,
        *[end + along] * pointed,
        end - aside,
        start - aside,
    ]


STROKED = {
    "whole": lambda points, *pen: [(points, *pen)],
    "pixels": lambda points, *pen: [(points.round(), *pen)],
    "segments": lambda points, *pen: [(pair, *pen) for pair in pairwise(points)],
    "dashes": lambda points, *pen: [(dash, *pen) for dash in _dashes(points)],
    "broken": lambda points, *pen: [(points[:28], *pen), (points[31:], *pen)],
    "thin start": lambda points, ink, width: [(points[:18], ink, width / 3), (points[15:][::-1], ink, width)],
    "two colours": lambda points, ink, width: [(points[:38], ink, width), (points[36:], GREY, width)],
}
FILLED = {
    "outline": lambda points, half: [
        np.vstack([points + np.array([0, half]), points[::-1] - np.array([0, half])])
    ],
    "quadrilaterals": lambda points, half: [_bar(*pair, half) for pair in pairwise(points[::2])],
    "capped dashes": lambda points, half: [_bar(*dash[::2], half, True) for dash in _dashes(points)],
}


def _path(points):
    return " ".join(f"{x:.2f} {y:.2f} {'l' if at else 'm'}" for at, (x, y) in enumerate(points))


def pdf(path, *pages):
    """A page may be drawn sideways, as a plotter's is, and may then be turned to be shown upright."""
    kids = " ".join(f"{4 + 2 * at} 0 R" for at in range(len(pages)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
    ]
    for page in pages:
        box = f"[0 0 842 595] /Rotate {90 * page.turned}" if page.sideways else "[0 0 595 842]"
        content = "\n".join(["0 1 -1 0 842 0 cm"] * page.sideways + page.operators)
        objects += [
            f"<< /Type /Page /Parent 2 0 R /MediaBox {box} /Resources << /Font << /F 3 0 R >> >> "
            f"/Contents {len(objects) + 2} 0 R >>",
            f"<< /Length {len(content)} >>\nstream\n{content}\nendstream",
        ]
    body, table = "%PDF-1.4\n", ""
    for at, each in enumerate(objects, 1):
        table += f"{len(body):010d} 00000 n \n"
        body += f"{at} 0 obj\n{each}\nendobj\n"
    size = len(objects) + 1
    trailer = f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    path.write_bytes(f"{body}xref\n0 {size}\n0000000000 65535 f \n{table}{trailer}".encode())
    return path


@dataclass
class Panel:
    """A frame 400 points wide whose flow runs from 0 to 140 m³/h."""

    page: SheetPage
    bottom: float
    height: float
    left: float = 100
    twice: bool = False
    lift: float = 0.0
    """How far the labels stand above their ticks."""

    def __post_init__(self):
        right, top = self.left + 400, self.bottom + self.height
        corners = [(self.left, self.bottom), (right, self.bottom), (right, top), (self.left, top)]
        self.page.line([*corners, corners[0]])

    def x(self, flow):
        return self.left + 400 * np.asarray(flow) / 140

    def flow_axis(self, title, step=20, unit=1.0, below=0, written="{:g}".format, ticks=True):
        y = self.bottom - below
        for value in np.arange(0, 140.01 / unit, step):
            x = self.x(value * unit)
            if ticks:
                self.page.line([(x, y), (x, y - 4)])
            if ticks and not below:
                self.page.line([(x, y), (x, y + self.height)], GREY, 0.3)
            self.page.text(x, y - 13, written(value), align=0.5, twice=self.twice)
        self.page.text(self.left + 200, y - 24, title, align=0.5)

    def axis(
        self, title, low, high, step, side="left", unit=1.0, upright=True, minor=0, written="{:g}".format
    ):
        """Returns the function from a value to its height. `unit` is the size of one of the scale's units."""
        edge, out = (self.left, -1) if side == "left" else (self.left + 400, 1)

        def y(value):
            return self.bottom + self.height * (np.asarray(value) / unit - low) / (high - low)

        for value in np.arange(low, high - step / 2, step):
            at = y(value * unit)
            self.page.line([(edge, at), (edge + 5 * out, at)])
            for small in range(1, minor):
                between = y((value + step * small / minor) * unit)
                self.page.line([(edge, between), (edge + 2 * out, between)])
            if side == "left":
                self.page.line([(edge, at), (edge + 400, at)], GREY, 0.3)
            self.page.text(
                edge + 7 * out, at - 2.8 + self.lift, written(value), align=out < 0, twice=self.twice
            )
        if upright:
            self.page.text(edge + 38 * out, self.bottom + self.height / 2, title, align=0.5, angle=-90 * out)
        else:
            self.page.text(edge + 7 * out, self.bottom + self.height - 5, title, align=out < 0)
        return y

    def plot(self, y, function, trim=FULL, label="", colour=BLUE, pen="whole", scale=1.0):
        x, heights = self.x(trim.flows), y(scale * function(trim.flows))
        self.page.line(np.column_stack([x, heights]), colour, 1.2, pen)
        if label:
            self.page.text(x[-1] + 3, heights[-1] - 2, label)


def stacked(pen="whole", power="Shaft power [kW]", power_scale=1.0, notes=("Speed: 2950 rpm",), **manner):
    """A panel for each quantity, with flow labelled only under the lowest."""
    page = SheetPage()
    head, efficiency, shaft, npshr = (
        Panel(page, bottom, height, **manner)
        for bottom, height in ((520, 240), (380, 125), (240, 125), (100, 125))
    )
    head.plot(head.axis("Head [m]", 20, 60, 5, minor=10), FULL.head, pen=pen)
    efficiency.plot(efficiency.axis("Efficiency [%]", 0, 100, 20, unit=0.01), FULL.efficiency, pen=pen)
    shaft.plot(shaft.axis(power, 0, 25, 5), FULL.shaft, pen=pen, scale=power_scale)
    npshr.plot(npshr.axis("NPSHr [m]", 0, 8, 2), FULL.npshr, pen=pen)
    npshr.flow_axis("Flow [m³/h]")
    for at, note in enumerate(notes):
        page.text(100, 820 - 12 * at, note)
    return page


def twin_axes(labels=("P1", "P2")):
    """Head with both efficiencies over both powers with NPSHr, and a system curve through the duty."""
    page = SheetPage()
    upper, lower = Panel(page, 450, 320, lift=1.5, twice=True), Panel(page, 100, 280, lift=1.5)
    head = upper.axis("H [m]", 0, 60, 10, upright=False)
    efficiency = upper.axis("eta [%]", 0, 120, 20, "right", 0.01, upright=False)
    power = lower.axis("P [W]", 0, 20_000, 4000, unit=0.001, upright=False)
    upper.flow_axis("Q [l/s]", 5, 3.6)
    upper.plot(head, FULL.head, pen="thin start")
    upper.plot(head, lambda flow: 10 + 0.0028 * flow**2, Trim(0.8), colour=RED)
    page.line([(100, head(38)), (upper.x(100), head(38)), (upper.x(100), 450)], RED)
    for function in (FULL.efficiency, FULL.overall):
        upper.plot(efficiency, function, colour=BLACK, pen="thin start")
    for function, label in zip((FULL.input, FULL.shaft), labels, strict=True):
        lower.plot(power, function, label=label)
    lower.plot(lower.axis("NPSH [m]", 0, 10, 2, "right", upright=False), FULL.npshr, colour=BLACK)
    return page


def named_inside():
    """Only units stand by the scales. Numbers have decimal commas."""
    page = SheetPage()
    for bottom, height, name, scale, function in (
        (500, 260, "Förderhöhe", ("[m]", 0, 60, 10), FULL.head),
        (340, 150, "Wellenleistung P2", ("[kW]", 0, 20, 2.5), FULL.shaft),
        (180, 150, "NPSH-Werte", ("[m]", 0, 7.5, 1.5), FULL.npshr),
    ):
        panel = Panel(page, bottom, height)
        y = panel.axis(*scale, upright=False, written=lambda value: f"{value:.1f}".replace(".", ","))
        panel.plot(y, function)
        page.text(104, bottom + height - 10, name)
    panel.flow_axis("[l/min]", 500, 0.06, written=lambda value: f"{value:,.0f}".replace(",", "."))
    page.text(100, 800, "Drehzahl")
    page.text(300, 800, "2.950 1/min")
    return page


def spreadsheet():
    """US units, no ticks along the flow axis, and per cent signs in place of a title."""
    page = SheetPage()
    panel = Panel(page, 400, 300)
    panel.plot(panel.axis("Total Dynamic Head (in Feet)", 0, 200, 25, unit=FOOT), FULL.head)
    percent = panel.axis("", 0, 100, 10, "right", 0.01, written="{:g}%".format)
    panel.plot(percent, FULL.efficiency, colour=RED)
    panel.flow_axis("Capacity - U.S. Gallons Per Minute", 100, GPM, ticks=False)
    return page


def catalogue(labels=("Ø 200", "Ø 185", "Ø 170")):
    """Three trims with efficiency contours, in two sets of units, with one NPSHr for all."""
    page = SheetPage()
    heads, powers, npshr = Panel(page, 500, 280), Panel(page, 240, 180), Panel(page, 90, 110)
    head, power = heads.axis("H [m]", 10, 60, 5), powers.axis("P2 [kW]", 0, 20, 4)
    heads.axis("H [ft]", 10 / FOOT, 60 / FOOT, 20, "right", FOOT, written="{:.2f}".format)
    heads.flow_axis("Q [m³/h]")
    heads.flow_axis("Q [gpm]", 100, IMPERIAL_GPM, below=30)
    for label, trim in zip(labels, map(Trim, (1, 0.925, 0.85)), strict=True):
        heads.plot(head, trim.head, trim, label, BLACK)
        powers.plot(power, trim.shaft, trim, label, BLACK)
    for efficiency, half_width in ((60, 40), (65, 25)):
        turn = np.linspace(0.1, math.pi - 0.1, 30)
        flows = 85 - half_width * np.cos(turn)
        contour = FULL.head(flows) - 0.4 * half_width * np.sin(turn) + 2
        page.line(np.column_stack([heads.x(flows), head(contour)]))
        page.text(heads.x(flows[0]), head(contour[0]) + 3, f"{efficiency} %")
    npshr.plot(npshr.axis("NPSH [m]", 0, 8, 2), FULL.npshr, colour=BLACK)
    npshr.flow_axis("Q [m³/h]")
    page.text(100, 810, "n = 2950 rpm")
    return page


def head_only(head_title="Head [m]", flow_title="Flow [m³/h]", function=FULL.head, page=None, bottom=400):
    page = page or SheetPage()
    panel = Panel(page, bottom, 300)
    panel.plot(panel.axis(head_title, 0, 60, 10), function)
    panel.flow_axis(flow_title)
    return page
