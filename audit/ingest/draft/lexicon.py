"""The words by which a heading tells where, and on what, its quantity was measured.

Each is a pattern for `vocabulary.says`, so it is in lower case and has no accents. The quantities' own names
are in `files/vocabulary.py`.
"""

from audit.ingest.files import vocabulary
from audit.ingest.files.vocabulary import within, words

SUCTION = (
    r"suct\w*|suc|inlet|intake|in|upstream|ps(?! \d)|saug\w*|vordruck|zulauf\w*|"
    r"eingang\w*|eintritt\w*|einlass\w*|"
    r"aspira\w+|entree|amont|succion|succao|entrada|ingresso|zuig\w*|inlaat\w*|sug\w*|inlopp\w*|indl.b\w*|imu\w*|"
    r"tulo\w*|ssani\w+|ssawn\w+|wlo\w+|sani|vstup\w*|всас\w*|вход\w*|"
    + within("吸入 吸込 进口 進口 入口 进水 泵前 흡입 입구")
)
DISCHARGE = (
    r"disch\w*|dis|dsch|outlet|out|delivery|pd(?! \d)|druckseit\w+|enddruck|ausgang\w*|austritt\w*|"
    r"auslass\w*|"
    r"refoulement|sortie|descarga|impulsion|salida|recalque|saida|mandata|uscita|pers\w*|uitlaat\w*|utlopp\w*|"
    r"lahto\w*|t.oczeni\w+|t.oczn\w+|wylo\w+|vytla\w+|vystup\w*|нагнет\w*|выход\w*|"
    + within("吐出 出口 出水 排出 泵后 토출 출구")
)
SUMP = r"wet ?well|sump|well|pit|\w*sumpf\w*|brunnen\w*|bache|puits|pozo|poco|pozzo|deaerator|" + within(
    "吸水井 集水 前池 ポンプ井 흡수정"
)
"""Where a level is on the suction side."""
HIGH_TANK = r"tower|elevated|overhead|hochbehalter\w*|chateau|" + within("水塔 高位 高架 配水池 배수지")
"""Where a level is on the discharge side."""
SUPPLY = r"supply|vorlauf\w*|depart|aanvoer\w*|" + within("供水 供压 送水 공급")
RETURN = r"return|rucklauf\w*|retour\w*|retorno|ritorno|" + within("回水 回压 還水 환수")
"""In a closed loop the supply is the pump's discharge, more or less, and the return its suction."""
DOWNSTREAM = r"downstream|after|nach|aval|drum|boiler"
DIFFERENTIAL = r"diff\w*|dp|δp|delta ?p|pdi?t|перепад|" + within("压差 差压 差圧 차압")

_PUMP_ENDING = r"pump(?:e|en|s|pu)?|pomp"
PUMP_ALONE = rf"{_PUMP_ENDING}|pmp|pu|pomp[ea]|bomba|cerpadlo|насос\w*"
"""The word by itself, which does not tell one kind of pump from another."""
PUMP = rf"{PUMP_ALONE}|\w+(?:{_PUMP_ENDING})|[ps]?(?:chw?|cd?w|hh?w|bfw?|fw)p|" + within("泵 ポンプ 펌프")
"""With the abbreviations of chilled-water, condenser-water, hot-water and boiler-feed pumps."""
PUMP_IN_COMPOUND = rf"(\w*?)(?:pumpe|pumppu|pomp\b|{words('泵')}|{words('ポンプ')}|{words('펌프')})"
"""Its group is what kind of pump it is."""
NUMBER_SIGN = rf"no|nr|号|號|{words('호기')}|{words('호')}|号機"
NUMBERED = r"well|bore(?:hole)?|brunnen|booster|station|unit"
"""A number after one of these counts machines, and not days or files."""
POSITION = r"duty|standby|assist|lead|lag|jockey|north|south|east|west|left|right"
"""What tells the pumps of one set apart where no number does."""
DRIVE = r"drive|vfd|vsd|inverter|output|motor|\w*umrichter|fu|ausgang\w*|variateur|variador|" + within(
    "变频 运行 输出 インバータ 運転 出力 인버터 운전"
)
DRIVE_OUTPUT = r"output|ausgang\w*|" + within("输出 出力 출력")
SHAFT = r"shaft|brake|bhp|wellen\w*|mech\w*|arbre|eje|" + within("轴功率 軸動力 축동력")
RUNNING = (
    r"run|running|runs|on|status|state|sts|\w*betrieb|lauft|ein|marche|marcha|ligad[ao]|marcia|bedrijf|kay|"
    r"praca|работа|" + within("运行 状态 運転 状態 운전 가동 상태")
)
TOTAL = r"total|[pew]?tot|[pew]?sum|σ|gesamt\w*|summe|sys|system|totale|" + within("总 總 合計 합계")
CUMULATIVE = r"cum\w*|accum\w*|totali[sz]\w+|zahler\w*|" + within("累计 累积 積算 적산")
POWER_FACTOR = rf"{vocabulary.POWER_FACTOR}|cos\w*|facteur|fac?tor de|fattore|коэффициент"
"""With the first word alone, which is enough for a column that is known to be a ratio."""
PHASE = r"l [123]|phase|ph|fase|" + within("相")
LIQUID = r"water|fluid|liquid|medium|\w*wasser\w*|feed\w*|eau|agua|acqua|vesi|vatten|wody|вод[аы]|" + within(
    "水温 水溫 液温 介质 수온"
)
LOOP_TEMPERATURE = r"(?:chw|hw|cw|cdw)[rs]t?|[el]wt"
"""Building controls name a water temperature by its loop and leg alone, as CHWR or HWST."""
LOOP_RETURN = r"(?:chw|hw|cw|cdw)rt?|ewt"

NOT_A_READING = (
    r"min|max|minimum|maximum|peak|std|limit|alarm|fault|trip|warning|thd\w*|harmonic\w*|phi|angle|neutral|ng|"
    r"price|cost|tariff|npsh\w*|rated|nominal|returned|export\w*|unbalance|imbalance|quality|flags?|error|"
    r"forecast|predicted|specific|per|hours|hrs|runtime|starts|count|id|serial|delta ?t|storung|"
    + within("最大 最小 报警 故障 额定 警報 定格 최대 최소 경보 고장")
)
"""Extremes, alarms and figures worked out from the readings."""
DEMANDED = (
    r"set ?point|sp|set|ref|reference|cmd|command|target|soll\w*|\w*sollwert|consigne|consigna|уставка|"
    + within("设定 给定 設定 指令 설정")
)
ELSEWHERE = (
    r"vib\w*|schwing\w*|accel\w*|noise|sound|acoustic|signal|rssi|batt\w*|dc|link|oil|lube|seal|fuel|gas|steam|"
    r"air|baro\w*|atm\w*|luft\w*|vapou?r|wind|rain\w*|humidity|chlorine|dosing|filter|strainer|db|"
    + within("振动 振動 진동 噪声 润滑 油 大气 大気")
)
"""Quantities of something other than the pumped liquid and the motor's supply."""
NOT_THE_LIQUID = (
    r"motor\w*|engine|bearing|brg|winding|stator|casing|ambient|amb|room|outdoor|outside|oat?|bulb|panel|cabinet|"
    r"heat ?sink|drive|vfd|inverter|dew\w*|internal|cpu|lager\w*|wicklung\w*|aussen\w*|umgebung\w*|palier|"
    r"rodamiento|cojinete|mancal|cuscinetto|ambiente?|подшипник\w*|"
    + within("轴承 绕组 电机 环境 室外 軸受 巻線 外気 베어링 권선 모터 외기")
)
OTHER_MACHINE = (
    r"compressor|kompressor|fan|blower|ventilator|chiller|tower|ahu|mixer|heater|lighting|pv|solar|generator|"
    + within("风机 冷机 冷却塔 压缩机 ファン 冷凍機 냉동기")
)
WHOLE_SITE = r"plant|site|house|unit load|building|campus|facility|mains|grid|netz\w*|incomer|utility"
SIDE_STREAM = r"inflow|influent|zulauf\w*|zufluss|bypass|recirc\w*|overflow|leak\w*|make ?up|spray|blowdown"
"""Flows that do not, or not all, pass through the pump."""
STORE = r"tank|tunnel|reservoir|basin|stored|storage|behalter\w*"
"""A volume in one of these is a content, and no meter's count."""
SWITCH = r"valve|auto|manual|hand|remote|local|door|available|ready|mode"
"""Bits that are not a pump's running."""

PLAIN = (
    r"avg|average|mean|rms|value|val|pv|actual|act|istwert|ist|feedback|fb|fbk|present|trend|inst|instantaneous|"
    r"active|real|true|electric\w*|elec|input|rate|meter|monitor|analy[sz]er|sensor|transmitter|gauge|"
    r"log|logs|logger|data|export|csv|of|the|at|to|de|la|du|der|di|da|factor|line|header|percent|pct|"
    r"[fpltjsie](?:i?[tei]|ic)|fq[it]?"
)
"""Words and instrument letters that do not tell one machine from another."""
MONTH = (
    r"jan\w*|feb\w*|mar|march|marz|apr\w*|ma[yi]|june?|juni|july?|juli|aug|august|sept?|september|o[ck]t\w*|"
    r"nov|november|de[cz]|de[cz]ember"
)
