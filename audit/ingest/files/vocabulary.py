"""The words that headings use, in the languages that loggers and control systems are sold in."""

import re
import unicodedata
from functools import lru_cache

from audit.units import Kind, Unit


@lru_cache(maxsize=8192)
def words(name: str) -> str:
    """A heading as plain lower-case words.

    >>> words("FörderhöheP1_avg")
    'forderhohe p 1 avg'
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", name[:300]) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", plain)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def says(name: str, pattern: str) -> bool:
    """Whether a heading holds one of the whole words in `pattern`."""
    return re.search(rf"\b(?:{pattern})\b", words(name)) is not None


def is_just(name: str, pattern: str) -> bool:
    """Whether a heading is nothing but one of the words in `pattern`."""
    return re.fullmatch(pattern, words(name)) is not None


def names_an_instrument(name: str) -> bool:
    """Whether a column with this heading would say which instrument or tag each row is from."""
    return is_just(name, f"{IDENTITY}|{TAG_NUMBER}|{TAG}")


def within(terms: str) -> str:
    """A pattern for `says` that finds any of these terms inside a word, for scripts that use no spaces.

    >>> says("1号ポンプ吐出圧力", within("ポンプ 펌프"))
    True
    """
    return rf"\w*(?:{'|'.join(map(words, terms.split()))})\w*"


DATE = r"date|datum|fecha|data|dato|day|pvm|paivamaara|дата|日付|日期"
TIME = (
    r"time|times|timestamps?|datetime|datestamp|stamp|timestring|ts|epoch|unix\w*|utc|zeit|uhrzeit|zeitstempel|"
    r"zeitpunkt|heure|horodatage|temps|hora|tiempo|tempo|ora|tijd|tijdstip|tid|tidpunkt|aika|klo|czas|cas|"
    r"время|時刻|時間|时间|日時|last changed|last updated"
)
ELAPSED = r"elapsed|x value|seconds|secs|minutes|hours|relative time|rel time|sekunden|messzeit"
SPAN = r"run|running|runtime|operating|duration|period|interval|zone|up|on|off|cycle|fill|response|dauer"
END = r"end|stop|ende|bis|fin|to|until|max|min|updated|reported|created|modified|received|inserted"
UNIT = (
    r"units?|uom|eu|eng ?units?|engineering units?|\w*einheit(en)?|unite|unidad(es?)?|unita|eenheid|enhet|"
    r"yksikko"
)
VALUE = r"values?|val|value y|\w*wert|valeur|valor|valore|waarde|varde|arvo|reading|state|pv|\w+value"
TAG = (
    r"tags?|tagname|tagpath|\w*name|series|field|measurement|metric|entity|point|datapoint|datenpunkt|variable|"
    r"signal|channel|kanal|sensor|parameter|object|objekt|item|path|topic|messstelle|device|meter|pump|asset|"
    r"equipment|key|source|bezeichnung|messgro(ss)?e|messpunkt"
)
TAG_NUMBER = (
    r"(tag|point|value|var|variable|sensor|channel|item|signal|device|meter|pump) ?(id|index)|tag|channel"
)
_INSTRUMENT = (
    r"device|logger|meter|sensor|slave|node|modbus|bus|m bus|unit|station|gerate?|zahler|compteur|contador"
)
IDENTITY = (
    rf"(({_INSTRUMENT}) ?)?(id|addr|address|adr|adresse|serial ?(number|num|nr|no)?|serien ?(nummer|nr)|s ?n)"
    rf"|({_INSTRUMENT}) ?(number|num|nummer|nr|no)|device|slave|node|mpan|nmi|ean"
)
VALIDITY = r"validity|valid|gultig|gultigkeit|is good"
QUALITY = r"quality|qual|qc|qualitat|qualite|calidad|kwaliteit|reliability|dataintegrity"
STATUS = r"status|state|flags?|zustand|etat|estado"
_TOTALS = r"(grand )?totals?|sum|summe|gesamt|average|avg|mean|mittel(wert)?|moyenne|promedio|std ?dev\w*"
COUNTER = (
    r"|no|nr|n|number|index|id|record|row|reading|sample|scan|position|pos|table|point|punkt|unnamed \d+"
    r"|(record|rec|seq|store|sample|scan|row) ?(no|nr|nbr|num|number)"
)

FLOW = (
    r"\w*flow\w*|capacity|durchflu\w+|\w*(volumen|forder|foerder|massen)strom|fo?e?rdermenge|debit|caudal|"
    r"vazao|portata|debiet|\w*flode|\w*virtaama|virtaus|przep[lł]yw|prutok|расход|подача|fit|ft \d+|"
    + within("流量 吐出量 유량")
)
HEAD = r"head|tdh|fo?e?rderho?e?he|hmt|hauteur|altura|prevalenza|opvoerhoogte|nostokorkeus|напор|" + within(
    "扬程 揚程 양정"
)
LEVEL = (
    r"level|lvl|(?!\w*(?:zu|wider|zahler|still))\w*stand|pegel|niveau|nivel|livello|\w*niva|\w*pinta|"
    r"poziom|hladina|уровень|lt|lit|" + within("液位 水位 수위")
)
POWER_FACTOR = (
    r"power ?factor|pf|cos ?(phi|φ|fi)|leistungsfaktor|facteur de puissance|fac?tor de potencia|"
    r"fattore di potenza|tehokerroin|коэффициент мощности|" + within("功率因数 功率因數 力率 역률")
)
EFFICIENCY = (
    r"efficiency|eff|eta|η|wirkungsgrad|rendement|rendim\w+|eficiencia|hyotysuhde|verkningsgrad|sprawnosc|кпд"
)

_Meanings = tuple[tuple[str, tuple[Kind, ...]], ...]
_QUALIFIED: _Meanings = (
    (f"{POWER_FACTOR}|{EFFICIENCY}|" + within("效率 効率 효율"), (Kind.RATIO,)),
    (r"apparent energy|schein(arbeit|energie)", (Kind.APPARENT_ENERGY,)),
    (
        r"(reactive|non ?active|react) energy|blind(arbeit|energie)|energi[ae] rea[ct]tiv[ae]|"
        + within("无功电能 无功电量 無効電力量 무효전력량"),
        (Kind.REACTIVE_ENERGY,),
    ),
    (
        r"app?arente?|aprt|scheinleistung|power s(fund)?|" + within("视在 視在 皮相 피상"),
        (Kind.APPARENT_POWER,),
    ),
    (
        r"rea[ct]tiv[ae]|non ?active|blindleistung|power [qn](fund)?|реактивная|"
        + within("无功 無功 無効 무효"),
        (Kind.REACTIVE_POWER,),
    ),
)
"""Words that make another quantity of the one they stand beside, as "factor" does of "power"."""
_QUANTITIES: _Meanings = (
    (
        r"\w*temp|\w*temperatuu?r\w*|thermo(couple|meter)|\w*lampotila|teplota|температура|tt|tit|"
        + within("温度 溫度 水温 水溫 온도 수온"),
        (Kind.TEMPERATURE,),
    ),
    (
        r"\w*energy|\w*energi[ea]?|\w*arbeit|\w*энергия|" + within("电能 電能 电量 电度 電力量 전력량"),
        (Kind.ENERGY,),
    ),
    (
        r"press?|\w*pressure|\w*druck|pression|presion|pressao|pressione|\w*druk|\w*try[ck]k?|\w*paine|"
        r"cisnienie|tlak|давление|pt|pit|dp|"
        + within("压力 壓力 圧力 压差 差压 差圧 吐出圧 吸込圧 水压 압력 차압"),
        (Kind.PRESSURE, Kind.LENGTH),
    ),
    (rf"{HEAD}|\w*hohe|\w*hoehe|\w*hoogte|npsh\w*", (Kind.LENGTH, Kind.PRESSURE)),
    (f"{LEVEL}|depth", (Kind.LENGTH, Kind.PRESSURE)),
    (FLOW, (Kind.FLOW, Kind.MASS_FLOW, Kind.VOLUME)),
    (
        r"\w*power|pwr|pow|\w*leistung\w*|puissance|potencia|potenza|\w*vermogen|effekt|\w*teho|moc|vykon|prikon|"
        r"мощность|" + within("功率 電力 動力 전력 동력"),
        (Kind.POWER,),
    ),
    (r"volume|volumen|totali[sz]er|объем", (Kind.VOLUME,)),
    (r"torque|drehmoment|couple|coppia|" + within("转矩 扭矩 轉矩 トルク 토크"), (Kind.TORQUE,)),
    (
        r"freq|\w*frequen\w+|frecuencia|frekven\w+|\w*taajuus|czestotliwosc|частота(?! вращения)|"
        + within("频率 頻率 周波数 주파수"),
        (Kind.FREQUENCY,),
    ),
    (
        r"speed|spd|\w*drehzahl|vitesse|velocidade?|velocita|rotacao|toerental|varvtal|\w*nopeus|predkosc|"
        r"obroty|otacky|скорость|обороты|вращения|" + within("转速 轉速 回転数 回転速度 회전수 회전속도"),
        (Kind.SPEED, Kind.VELOCITY, Kind.FREQUENCY),
    ),
    (
        r"voltage|volts?|[uv]rms|\w*spannung|tension|tensao|tensione|voltaje|spanning|\w*jannite|napiecie|"
        r"napeti|напряжение|" + within("电压 電壓 電圧 전압"),
        (Kind.VOLTAGE,),
    ),
    (
        r"current|amps?|amperage|irms|\w*strom|courant|intensite|corriente|intensidad|corrente|stroom|"
        r"\w*virta|prad|proud|ток|" + within("电流 電流 전류"),
        (Kind.CURRENT,),
    ),
)
_ALSO_A_MANNER = r"level|volume|head|current"
"""A "power level" is a power, and "flow, current" a flow."""


@lru_cache(maxsize=8192)
def kinds_named(name: str) -> tuple[Kind, ...]:
    """The kinds of unit that suit a heading, the likeliest first; none if it names no quantity."""
    return next((kinds for pattern, kinds in _QUALIFIED + _QUANTITIES if says(name, pattern)), ())


def kind_of(name: str, unit: Unit | None) -> Kind | None:
    """What a column measures: by its unit, or else by its heading."""
    return unit.kind if unit else next(iter(kinds_named(name)), None)


def kinds_named_last(name: str) -> tuple[Kind, ...]:
    """Where a heading names several quantities the last is meant, and the others name its instrument.

    >>> kinds_named_last("Power Monitor Current")[0].value, kinds_named_last("Power level")[0].value
    ('current', 'power')
    """
    if not any(says(name, pattern) for pattern, _ in _QUALIFIED):
        each = words(name).split()
        for before, word in reversed(list(zip(["", *each], each, strict=False))):
            if kinds_named(word) and not (is_just(word, _ALSO_A_MANNER) and kinds_named(before)):
                return kinds_named(word)
    return kinds_named(name)


def remark_or_total(extremes: bool) -> str:
    """A pattern for the first cell of a row that is no reading. With `extremes`, "Min" and "Max" are such."""
    totals = _TOTALS + "|min(imum)?|max(imum)?" * extremes
    return rf"(?i)^\s*(#\s.*|({totals})\W*)$"
