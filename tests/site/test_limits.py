"""Invariants, on seeded examples: no site file gives a traceback, or takes long to refuse."""

import random
import re
import time

import pytest

from audit.errors import InputError
from audit.site.load import decode, parse_toml, validate
from audit.site.model import Site
from tests.support.paths import SAMPLE_SITES

PUMP = '[[pump]]\nid = "P"\nchannels.power = "5 kW"\n'
MOST_CPU_S = 3
"""Many times what any of these takes, and a small part of what a quadratic search of them would."""


def outcome(text):
    started = time.process_time()
    try:
        found = validate(Site, parse_toml(text, "site.toml"), "site.toml")
    except InputError as error:
        assert all(problem.file == "site.toml" and problem.fix for problem in error.problems), text[:2000]
        found = error
    assert time.process_time() - started < MOST_CPU_S, text[:200]
    return found


BEYOND = {
    "dotted key": ("a." * 20_000 + "a = 1", "16 dotted parts"),
    "quoted parts": ('"a" . ' * 17 + "'a' = 1", "16 dotted parts"),
    "table name": ("[" + "a." * 20_000 + "a]", "16 dotted parts"),
    "inline key": ("x = {" + "a." * 20_000 + "a = 1}", "16 dotted parts"),
    "lists": ("x = " + "[\n" * 5000, "16 deep"),
    "tables": ("x = " + "{a=" * 5000, "16 deep"),
    "items": ("x = [" + "1," * 200_000 + "]", "100,000 settings"),
    "digits": ("x = " + "9" * 50_000, "1,000 characters"),
    "open string": ('x = """' + '\\"""' * 200_000, "10,000 characters"),
}


@pytest.mark.parametrize(("text", "limit"), BEYOND.values(), ids=list(BEYOND))
def test_a_file_beyond_a_limit_is_refused_with_the_limit_and_the_line(text, limit):
    (problem,) = outcome(PUMP + text).problems
    assert limit in problem.message and re.fullmatch(r"line (4|20)", problem.place)


def test_text_from_a_form_is_held_to_the_same_size_as_a_file():
    assert "5,000,000 bytes" in str(outcome(PUMP + "#" * 5_000_000))


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_dots_and_brackets_count_for_nothing_in_text_comments_and_numbers(quote):
    name = "a.[{" * 40
    text = f"# {name} '\n[site]\nname = {quote}{name}{quote}\n{PUMP}"
    text += 'channels.flow = { file = "a.csv", missing = [' + "1.5, " * 40 + "] }"
    assert outcome(text).site.name == name


def test_thousands_of_mistakes_are_refused_quickly_with_the_first_hundred():
    assert len(outcome(PUMP + "".join(f"key{at} = 1\n" for at in range(20_000))).problems) == 100


VALUES = [
    *("nan", "inf", "-inf", "0", "-1", "1e400", "9" * 400, "0x" + "f" * 5000, "true"),
    *("[]", "{}", "[[]]", "[{}]", "{a={b=1}}", "[1, 'a']"),
    *("0001-01-01", "9999-12-31T23:59:59+14:00", "08:00:00", '""', '" "', '"\\u0000"'),
    *('"1e309 kW"', '"0 rpm"', '"-5 %"', '"1e-320 m"', '"٣ bar"', '"1/0 in"', '"24:00"', '"+99:00"', '"%"'),
    *(f'"{piece * (9000 // len(piece))}x"' for piece in (" ", "1", "1 ", ".", "1,", "+", "1-", "(", "of ")),
]


def mutated(text, rng):
    keys = re.findall(r"\w+(?= = )", text) + [field.alias for field in Site.model_fields.values()]
    for _ in range(rng.randint(1, 3)):
        lines, kind = text.split("\n"), rng.random()
        at = rng.randrange(len(lines))
        if kind < 0.6 and (values := list(re.finditer(r'(?<== )("[^"\n]*"|[\w.]+)', text))):
            start, end = rng.choice(values).span()
            text = text[:start] + rng.choice(VALUES) + text[end:]
            continue
        if kind < 0.8:
            lines.insert(at, f"{rng.choice(keys)} = {rng.choice(VALUES)}")
        elif kind < 0.9:
            lines[at] = rng.choice(["", rng.choice(lines)])
        else:
            cut = rng.randint(0, len(lines[at]))
            lines[at] = lines[at][:cut] + rng.choice("\"'[]{}.=,\\\r\0\ufeff") + lines[at][cut + 1 :]
        text = "\n".join(lines)
    return text


@pytest.mark.parametrize("sample", SAMPLE_SITES, ids=lambda path: path.parent.name)
def test_a_damaged_site_file_gives_a_site_or_a_clear_error(sample):
    rng, text = random.Random(sample.parent.name), sample.read_text(encoding="utf-8")
    kinds = {type(outcome(mutated(text, rng))) for _ in range(150)}
    assert InputError in kinds


def test_any_bytes_give_a_clear_error():
    rng = random.Random(1)
    for opening in (b"", b"\xff\xfe", b"a\0", b"\xef\xbb\xbf") * 25:
        assert isinstance(
            outcome(decode(opening + rng.randbytes(rng.randrange(60)), "site.toml")), InputError
        )
