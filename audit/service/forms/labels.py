"""What the forms call a setting. By default that is its key in words, so only the exceptions are here."""

from audit.ingest.draft.proposal import OpenSetting
from audit.service.forms.document import KeyPath

LABELS = {
    "site": "Place and prices",
    "site.name": "Name on the report",
    "site.units": "Units in reports",
    "site.tariff": "Price of a kWh",
    "site.co2": "CO₂ of the electricity",
    "site.price": "Logged price",
    "site.time_of_use": "Price by time of use",
    "report": "On the report",
    "fluid": "Liquid",
    "fluid.temperature": "Liquid temperature",
    "pump.name": "Description",
    "pump.impeller_diameter": "Fitted impeller",
    "pump.hours_per_year": "Running hours a year",
    "pump.design": "Design file",
    "pump.fluid": "Liquid of its own",
    "pump.drive": "Variable-speed drive",
    "pump.suction": "Suction gauge",
    "pump.discharge": "Discharge gauge",
    "pump.leak_off": "Balance leak-off",
    "pump.bleed": "Interstage bleed",
    "pump.where": "Only rows where",
    "pump.system": "What the process needs",
    "pump.rated": "Duty on the pump's plate",
    "rated.flow": "Rated flow",
    "rated.head": "Rated head",
    "rated.speed": "Rated speed of the pump",
    "rated.efficiency": "Rated efficiency of the pump",
    "pump.guarantee": "Guaranteed duty",
    "pump.costs": "Cost of measures",
    "pump.change": "Work done",
    "curve.speed": "Speed of the curve",
    "curve.impeller_diameter": "Impeller of the curve",
    "motor.frequency": "Rated frequency",
    "motor.efficiency": "Efficiency at full load",
    "motor.class": "Efficiency class",
    "motor.power_factor": "Rated power factor",
    "drive.efficiency": "Drive efficiency",
    "drive.rated_power": "Rating of the drive",
    "suction.diameter": "Suction bore",
    "suction.gauge_height": "Suction gauge height",
    "discharge.diameter": "Discharge bore",
    "discharge.gauge_height": "Discharge gauge height",
    "baseline.start": "First day",
    "baseline.end": "Last day",
    "change.date": "Date of the work",
    "change.note": "What was done",
    "file.date": "First day",
    "file.start": "Start of the log",
    "file.date_order": "Order of dates",
    "file.clock_offset": "Clock correction",
    "file.decimal": "Decimal mark",
    "file.max_gap": "Longest gap",
    "channels.where": "Only rows where",
    "channels.on": "Means running",
    "channels.scale": "Multiplier",
    "channels.missing": "Numbers for no reading",
}
"""By the key, after that of its table."""
_CHOICE_LABELS = {
    "US": "US customary",
    "dmy": "Day first (31/12)",
    "mdy": "Month first (12/31)",
    "ymd": "Year first",
    ".": "A point (1.5)",
    ",": "A comma (1,5)",
    "v-belt": "V-belt",
}
_SPELLINGS = {"bep": "BEP", "npsh": "NPSH", "npshr": "NPSHr", "co2": "CO₂", "timezone": "time zone"}


def label_for(path: KeyPath) -> str:
    """
    >>> label_for(("pump", 0, "motor", "class")), label_for(("pump", 0, "limits", "off_bep_time"))
    ('Efficiency class', 'Off BEP time')
    """
    keys = [key for key in path if isinstance(key, str)]
    words = " ".join(_SPELLINGS.get(word, word) for word in keys[-1].split("_"))
    return LABELS.get(".".join(keys[-2:]), _sentence_case(words))


def choice_label(text: str) -> str:
    return _CHOICE_LABELS.get(text, _sentence_case(text.replace("-", " ")))


def answers_to(setting: OpenSetting) -> tuple[tuple[str, str], ...]:
    """The choices for a question that a file leaves open, if it has any. A sheet's name stays as it is."""
    answers = [(each, each if setting.key == "sheet" else choice_label(each)) for each in setting.choices]
    return (("", "Choose…"), *answers) if answers else ()


def _sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
