"""A proposal as a commented site file."""

import json
import re
import textwrap
from collections.abc import Iterator, Sequence

from audit.errors import listing
from audit.ingest.draft.file_series import series_of
from audit.ingest.draft.proposal import Match, OpenSetting, Proposal, PumpProposal, StationProposal
from audit.site.channel_types import lacking

GUESSED, FILL_IN = "GUESSED", "FILL IN"
_EXAMPLES = {"date": "2025-03-13", "start": "2025-03-13 08:00:00"}
_OPENING = f"""\
# Drafted by pump-audit init. Check each line marked {GUESSED}, and complete each marked {FILL_IN}.
# Figures after a # are only examples: write this site's own, and remove the #.
# A check that lacks its inputs is listed as not assessed. Then run: pump-audit run site.toml
"""
_US_EXAMPLES = {
    '"25 m"': '"80 ft"',
    '"150 mm"': '"6 in"',
    '"100 mm"': '"4 in"',
    '"0.3 m"': '"1 ft"',
    '"0.6 m"': '"2 ft"',
    '"100 m3/h"': '"450 gpm"',
    '"50 m"': '"160 ft"',
    '"75 kW"': '"100 hp"',
    '"2950 rpm"': '"3560 rpm"',
    '"50 Hz"': '"60 Hz"',
    '"15 degC"': '"60 degF"',
    '"IE3"': '"NEMA Premium"',
    '"EUR"': '"USD"',
    '"Europe/Helsinki"': '"America/Chicago"',
}
_SITE = """\
# altitude = "25 m"               # gives the air pressure, for NPSH
# tariff = 0.14                   # per kWh, for costs and savings
# currency = "EUR"
"""
_EQUIPMENT = f"""\
[pump.suction]
# diameter = "150 mm"             # {FILL_IN}: the bore at the gauge
# gauge_height = "0.3 m"          # above the pump's datum

[pump.discharge]
# diameter = "100 mm"             # {FILL_IN}
# gauge_height = "0.6 m"

[pump.motor]
# rated_power = "75 kW"           # {FILL_IN}: these four from the nameplate
# rated_speed = "2950 rpm"
# frequency = "50 Hz"
# efficiency = "94.7 %"           # at full load; or class = "IE3"
"""
_NO_DRIVE = (
    f"# [pump.drive]                    # {FILL_IN}: remove the # if the pump has a variable-speed drive\n"
)
_CURVE_SPEED = f'# speed = "2950 rpm"              # {FILL_IN}: the speed that the curve is drawn for\n'
_PLATE = """\
# With no curve, a typical one is drawn through the duty on the pump's plate.
# [pump.rated]
# flow = "100 m3/h"
# head = "50 m"
# speed = "2950 rpm"
"""
_STYLE = '# style = "end-suction"           # or "multistage", "sewage" and others, to rate its efficiency'
_AT_SUPPLY = '# power_measured_at = "motor"     # if the analyzer sat between the drive and the motor\n'
_AT_MOTOR = f'power_measured_at = "motor"       # {GUESSED}: the power is named as a drive\'s output\n'
_DRIVE = f"[pump.drive]                      # {GUESSED}: the speed varies, so there is a drive\n"


def render_site(proposal: Proposal, name: str) -> str:
    """The text of a site file, which names the files as the proposal does."""
    used = {file for match in proposal.matches for file in match.files}
    used |= {pump.curve for pump in proposal.pumps if pump.curve}
    lines = [_OPENING, *_site(proposal, name)]
    for file in proposal.files:
        if file.open_settings and file.name in used:
            lines += [
                f"[file.{_quoted(file.name)}]",
                *(line for setting in file.open_settings for line in _setting(setting)),
                "",
            ]
    for pump in proposal.pumps:
        lines += _pump(pump, proposal)
    for station in proposal.stations:
        lines += _station(station)
    text = "\n".join(lines)
    if proposal.is_us:
        text = "\n".join(map(_in_us_units, text.split("\n")))
    return "\n".join([text, *_left_over(proposal)]).rstrip() + "\n"


def _in_us_units(line: str) -> str:
    """A commented example as a site in US units would write it, with its remark kept in line."""
    if not re.match(r'# \w+ = "', line):
        return line
    line = re.sub(r'"[^"]*"', lambda found: _US_EXAMPLES.get(found[0], found[0]), line)
    return re.sub(r"^(# \w+ = \"[^\"]*\") +(?=#)", lambda found: f"{found[1]:<33} ", line)


def must_fill_in(proposal: Proposal) -> list[str]:
    """What the draft cannot be run without."""
    matches = proposal.matches
    used = {file for match in matches for file in match.files}
    needs = [
        f"{setting.key} for {file.name}"
        for file in proposal.files
        for setting in file.open_settings
        if file.name in used and not setting.guess
    ]
    needs += [f"the unit of {match.channel}" for match in matches if match.unit is None]
    for pump in proposal.pumps:
        channels = proposal.channels_of(pump)
        needs += ["a channel"] * (not channels)
        needs += ["the curve's speed"] * bool(
            pump.curve and not pump.curve_states_speed and "speed" in channels
        )
    return list(dict.fromkeys(needs))


def _quoted(text: str) -> str:
    """A TOML string. What cannot be printed is escaped, so that a heading cannot add lines of its own."""
    plain = json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in plain)


def _value(items: Sequence[str | int]) -> str:
    written = [_quoted(item) if isinstance(item, str) else str(item) for item in items]
    return written[0] if len(written) == 1 else f"[{', '.join(written)}]"


def _comment(text: str) -> list[str]:
    printable = "".join(char if char.isprintable() else " " for char in text)
    return textwrap.wrap(printable, 110, initial_indent="# ", subsequent_indent="#   ")


def _site(proposal: Proposal, name: str) -> Iterator[str]:
    mixed = len({file.offset_s is None for file in proposal.files if file.kind == "log"}) > 1
    why = "some files state their zone and some do not" if mixed else "the zone of the loggers' clocks"
    yield from ("[site]", f"name = {_quoted(name[:200] or 'Site')}")
    yield f'# timezone = "Europe/Helsinki"    # {FILL_IN}: {why}'
    if proposal.is_us:
        yield 'units = "US"                      # of the report, as in the logs'
    yield _SITE
    if not all("temperature" in proposal.channels_of(pump) for pump in proposal.pumps):
        yield f'[fluid]\n# temperature = "15 degC"         # {FILL_IN}; if not water, give density too\n'


def _setting(setting: OpenSetting) -> list[str]:
    value = setting.guess or (setting.choices[0] if setting.choices else _EXAMPLES[setting.key])
    line = f"{setting.key} = {_quoted(value) if setting.choices else value}"
    if setting.guess:
        return [*_comment(f"{GUESSED} from the other logs' dates. {setting.question}"), line]
    choices = f" Choose from {listing(setting.choices)}." if setting.choices else ""
    return [*_comment(f"{FILL_IN}: {setting.question}{choices}"), f"# {line}"]


def _pump(pump: PumpProposal, proposal: Proposal) -> Iterator[str]:
    yield from ("[[pump]]", f"id = {_quoted(pump.id)}")
    yield _STYLE
    yield _AT_MOTOR if pump.metered_at_motor else _AT_SUPPLY
    if pump.curve:
        yield "[pump.curve]"
        if pump.curve_doubt:
            yield from _comment(f"{GUESSED}: {pump.curve_doubt}.")
        yield f"file = {_quoted(pump.curve)}"
    else:
        curves = [file.name for file in proposal.files if file.kind == "curve"]
        which = f"one of {listing(curves)}" if curves else "the maker's flow, head and efficiency, with units"
        yield from (
            *_comment(f"{FILL_IN}: the curve's file, {which}"),
            "# [pump.curve]",
            '# file = "curve.csv"',
        )
    yield "" if pump.curve_states_speed else _CURVE_SPEED
    if not pump.curve:
        yield _PLATE
    yield from (_EQUIPMENT, _DRIVE if pump.speed_varies else _NO_DRIVE, "[pump.channels]")
    for match in pump.matches:
        yield from _channel(match)
    yield from _lacking(proposal.channels_of(pump))
    yield ""


def _station(station: StationProposal) -> Iterator[str]:
    yield from _comment(f"{GUESSED}: these pumps run in parallel, and share the instruments below.")
    yield from ("[[station]]", f"id = {_quoted(station.id)}", f"pumps = {_value(station.pumps)}", "")
    yield "[station.channels]"
    for match in station.matches:
        yield from _channel(match)
    yield ""


def _channel(match: Match) -> Iterator[str]:
    if match.remarks:
        yield from _comment(f"{GUESSED}: {match.remarks}.")
    if match.unit is None:
        reads = " It reads about {:.4g} to {:.4g}.".format(*match.usual) if match.usual else ""
        yield from _comment(
            f'{FILL_IN}: the file states no known unit.{reads} Add unit = "…" inside the braces.'
        )
    unit = f", unit = {_quoted(match.unit)}" if match.unit and match.unit_basis else ""
    yield f"{match.channel} = {{ file = {_value(match.files)}, column = {_value(match.columns)}{unit} }}"


def _lacking(matched: set[str]) -> Iterator[str]:
    for channel in lacking(matched):
        if channel == "speed":
            yield f'# speed = "2950 rpm"   # {FILL_IN}: a constant, as no speed is logged'
        else:
            yield f'# {channel} = {{ file = "…", column = "…" }}   # {FILL_IN}: no column was recognised'


def _left_over(proposal: Proposal) -> Iterator[str]:
    matches = proposal.matches
    used = {(file, column) for match in matches for file in match.files for column in match.columns}
    for first, *later in series_of([file for file in proposal.files if file.kind in ("log", "table")]):
        if spare := [column.name for column in first.columns if (first.name, column.key) not in used]:
            more = f" and the {len(later)} after it" * bool(later)
            yield from _comment(f"Not used from {first.name}{more}: {listing(spare, 40)}")
    for file in proposal.files:
        for problem in file.problems:
            label = "Could not read" if file.kind == "unreadable" else "Check"
            yield from _comment(f"{label} {file.name}: {problem.message} {problem.fix}")
