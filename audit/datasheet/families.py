"""Which trim or speed each of several lines is for, from the labels beside them."""

import math

import numpy as np

from audit.datasheet.line_series import Series
from audit.datasheet.text import Text
from audit.ingest.files.curves.variants import SYMBOLS, Variant, variants_in

_NEAR = 3.5
"""Type sizes between a label and its line."""
_CLEARLY_NEAREST = 1.5
_MOST_PER_CENT = 100
_MOST_WAYS = 300
_AFFINITY = 0.12
"""Shut-off head goes as the square of diameter or speed. Real trims keep to that within this share."""


def from_the_top(family: list[Series]) -> list[Series]:
    """By their values at the lowest flow that all reach."""
    flow = max((series.flows[0] for series in family), default=0)
    return sorted(family, key=lambda series: -np.interp(flow, series.flows, series.values))


def labels_near(family: list[Series], texts: list[Text]) -> dict[str, dict[Variant, list[float]]]:
    """For each way of writing, the labels near any of the lines, with their distances to every line."""
    found: dict[str, dict[Variant, list[float]]] = {symbol: {} for symbol in SYMBOLS}
    for text in texts:
        if variants := variants_in(text.text):
            distances = [series.line.distance(text) for series in family]
            for variant in variants if min(distances) < _NEAR else ():
                known = found[variant.symbol].get(variant, distances)
                found[variant.symbol][variant] = list(map(min, known, distances))
    return found


def label_heads(family: list[Series], texts: list[Text]) -> dict[Series, Variant]:
    """The labels that agree with the affinity laws. Any others name something else, or the wrong line."""
    family = from_the_top(family)
    for symbol, labels in labels_near(family, texts).items():
        large = {label: far for label, far in labels.items() if symbol or label.value > _MOST_PER_CENT}
        # A bare number may be an efficiency, and two labels among several may agree by chance.
        if len(named := _matched(family, labels)) == len(family) > 1:
            return named
        if len(named := _matched(family, large)) >= min(len(family) + (not symbol), 2 + (len(large) > 2)):
            return named
    return {}


def label_others(family: list[Series], texts: list[Text], known: set[Variant]) -> dict[Series, Variant]:
    """The lines of another panel that bear the head lines' labels, where it is plain which bears which."""
    values = {variant.value: variant for variant in known}
    near = labels_near(family, texts).values() if family else ()
    labels = {
        values[each.value]: far for found in near for each, far in found.items() if each.value in values
    }
    return _nearest(family, labels)


def _matched(family: list[Series], labels: dict[Variant, list[float]]) -> dict[Series, Variant]:
    """Labels in order of size on lines in order of height, since a label may lie midway between two lines.

    Of the ways that place the most labels, the nearest is taken, less what a nearly as good way disputes.
    """
    ways: list[tuple[float, dict[int, Variant]]] = [(0.0, {})]
    for variant in sorted(labels, key=lambda each: -each.value):
        ways += [
            (far + distance, way | {at: variant})
            for far, way in ways
            for at, distance in enumerate(labels[variant])
            if distance < _NEAR
            and (
                not way
                or (at > (last := max(way)) and _similar(family[last], way[last], family[at], variant))
            )
        ]
        ways = sorted(ways, key=lambda each: (-len(each[1]), each[0]))[:_MOST_WAYS]
    least, best = ways[0]
    rivals = [way for far, way in ways if len(way) == len(best) and far < _CLEARLY_NEAREST * least]
    return {
        family[at]: variant for at, variant in best.items() if all(way.get(at) == variant for way in rivals)
    }


def _nearest(family: list[Series], labels: dict[Variant, list[float]]) -> dict[Series, Variant]:
    claims: dict[Series, list[Variant]] = {series: [] for series in family}
    for variant, distances in labels.items():
        least, second, *_ = *sorted(distances), math.inf
        if second > _CLEARLY_NEAREST * least:
            claims[family[distances.index(least)]].append(variant)
    return {series: variants[0] for series, variants in claims.items() if len(variants) == 1}


def _similar(upper: Series, larger: Variant, lower: Series, smaller: Variant) -> bool:
    ratio = smaller.value / larger.value
    flow = max(upper.flows[0], lower.flows[0] / ratio)
    heads = np.interp(flow * ratio, lower.flows, lower.values) / np.interp(flow, upper.flows, upper.values)
    return bool(abs(heads / ratio**2 - 1) < _AFFINITY)
