"""Reading a TOML file into its model, with every mistake reported in the file's own terms."""

import codecs
import copy
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from audit.errors import BadValueError, InputError, Problem, listing, nearest
from audit.site.fields import Section
from audit.site.toml_limits import MAX_BYTES, require_within_limits, too_large

S = TypeVar("S", bound=Section)
KeyPath = tuple[int | str, ...]

_MOST_MISTAKES = 100
"""No more are reported. Each takes another validation to leave out, and nobody reads so many."""
_HEADINGS: dict[object, str] = {tuple: "[[{}]]", dict: '[{}."name"]'}
"""How a list of tables is headed, and a table for each name."""


def read_text(path: Path) -> str:
    """The text of a settings file, however Notepad saved it."""
    try:
        with path.open("rb") as file:
            return decode(file.read(MAX_BYTES + 1), str(path))
    except OSError as error:
        reason = "This is a folder, not a file" if path.is_dir() else error.strerror or str(error)
        raise InputError(Problem(f"{reason}.", "Give the path of a TOML file.", str(path))) from None


def default_name(path: Path) -> str:
    """What a site is called if its file does not say: the file's name, or its folder's for a `site.toml`."""
    return path.resolve().parent.name or path.stem if path.stem.casefold() == "site" else path.stem


def site_name_in(path: Path) -> str:
    """What a site file calls its site, however wrong the rest of it is."""
    with suppress(InputError, AttributeError):
        if name := parse_toml(read_text(path), str(path)).get("site", {}).get("name"):
            return str(name)
    return default_name(path)


def decode(data: bytes, name: str) -> str:
    if len(data) > MAX_BYTES:
        raise too_large(name)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def parse_toml(text: str, name: str) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
    require_within_limits(text, name)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"\(at line (\d+), column \d+\)", str(error))
        line = text.split("\n")[int(at[1]) - 1].strip()[:200] if at else ""
        reason = re.sub(r"\s*\(at .*\)", "", str(error))
        message = f"This is not valid TOML ({reason})" + (f": {line}" if line else ".")
        raise InputError(Problem(message, _syntax_fix(line), name, f"line {at[1]}" if at else None)) from None


def _syntax_fix(line: str) -> str:
    if re.search("[^\\x00-\\x7f]{3}", line) and re.search("[\ufffdƒ‚„†‡‰]", line):
        return "The line seems to be in another script's code page: save the file as UTF-8."
    if re.search("[“”„‘’]", line):
        return 'Replace the curly quotes with straight ones (").'
    if re.search("[\u00a0\u200b\ufeff]", line):
        return "The line holds a no-break or invisible space: type it again."
    if "\\" in line:
        return "Write paths with forward slashes, or in single quotes: 'logs\\flow.csv'."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write the number with a decimal point."
    return (
        'Write each setting once, as key = value, with text and quantities in quotes: rated_power = "75 kW".'
    )


def validate(model: type[S], data: Mapping[str, Any], name: str) -> S:
    """`data` as `model`, or an `InputError` with every mistake."""
    found, problems = salvage(model, data, name)
    if found is None or problems:
        raise InputError(*problems)
    return found


def salvage(model: type[S], data: Mapping[str, Any], name: str) -> tuple[S | None, list[Problem]]:
    """The mistakes in `data`, and what is left without them, so that its files can be checked too."""
    problems: list[Problem] = []
    remaining = copy.deepcopy(dict(data))
    for _ in range(_MOST_MISTAKES):
        try:
            return model.model_validate(remaining), problems
        except ValidationError as error:
            # A list whose only entry is wrong is also reported as too short, which adds nothing.
            found = error.errors()[:_MOST_MISTAKES]
            errors = [each for each in found if not (each["type"] == "too_short" and _has_own(found, each))]
        problems = problems or [_problem(model, data, detail, name) for detail in errors]
        if len(found) == _MOST_MISTAKES or not _remove(remaining, errors[0]["loc"]):
            break
    return None, problems


def _has_own(errors: list[ErrorDetails], outer: ErrorDetails) -> bool:
    """Whether something inside `outer` has an error of its own."""
    depth = len(outer["loc"])
    return any(len(each["loc"]) > depth and each["loc"][:depth] == outer["loc"] for each in errors)


def _remove(data: Any, location: KeyPath) -> bool:
    """Delete the deepest entry along `location` that exists."""
    for key in location[:1]:
        if (isinstance(data, dict) and key in data) or (
            isinstance(data, list) and isinstance(key, int) and key < len(data)
        ):
            if not _remove(data[key], location[1:]):  # type: ignore[index]
                del data[key]  # type: ignore[arg-type]
            return True
    return False


def _problem(model: type[Section], data: Mapping[str, Any], error: ErrorDetails, name: str) -> Problem:
    location, found = error["loc"], error["input"]
    cause = error.get("ctx", {}).get("error")
    key = example = None
    if isinstance(cause, BadValueError):
        message, fix, key, example = cause.message, cause.fix, cause.key, cause.example
    elif error["type"] == "extra_forbidden":
        message, fix = f'"{location[-1]}" is not a known key.', _unknown_key_fix(model, location, found)
    elif error["type"] == "missing" and isinstance(location[-1], str):
        message, fix = f'"{location[-1]}" is missing.', "Add it."
    elif error["type"] == "model_type":
        message = f"Found {found!r:.80}; expected a table."
        fix = f"Write a table with the keys {listing(_keys_at(model, location))}."
    elif error["type"] == "tuple_type" and isinstance(found, dict):
        message, fix = (
            "Found one table; expected a list of them.",
            f"Use double brackets: [[{location[-1]}]].",
        )
    elif error["type"] in ("float_parsing", "float_type"):
        message, fix = f"Found {found!r:.80}; expected a plain number.", "Write it like 4500 or 0.14."
    else:
        wanted = error["msg"].replace("Input should be", "expected").replace("a valid tuple", "a list")
        message = f"Found {found!r:.80}; {wanted[0].lower()}{wanted[1:]}."
        fix = "Write the date like 2025-03-13." if "date" in error["type"] else "Correct the value."
    given = None if isinstance(found, dict | list) else str(found)[:200]
    return Problem(message, fix, name, place_of(data, location) or None, key, given, example)


def _unknown_key_fix(model: type[Section], location: KeyPath, found: object) -> str:
    """A key that another table takes is more often under the wrong heading than misspelt."""
    key, keys = str(location[-1]), _keys_at(model, location[:-1])
    guess = nearest(key, keys)
    tables = list(_tables(model))
    if isinstance(found, dict) and (own := [heading for path, heading, _ in tables if path[-1] == key]):
        fix = f"Its heading is {' or '.join(own)}."
    elif homes := [heading for _, heading, table in tables if key in _keys_at(table, ())]:
        where = homes[0] if len(homes) == 1 else f"one of {', '.join(homes)}"
        fix = f"A key belongs to the nearest heading above it that has no #. Put this one under {where}."
    else:
        return f'Did you mean "{guess}"?' if guess else f"Remove it, or use one of {listing(keys, 30)}."
    return fix + (f' Or did you mean "{guess}"?' if guess else "")


def _tables(
    model: type[Section], within: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], str, type[Section]]]:
    """The path, heading and model of each table, down to those like `[pump.motor]`."""
    for field in model.model_fields.values():
        if table := section_in(field.annotation):
            path = (*within, str(field.alias))
            form = _HEADINGS.get(get_origin(field.annotation), "[{}]")
            yield path, form.format(".".join(path)), table
            if not within:
                yield from _tables(table, path)


def place_of(data: Any, location: KeyPath) -> str:
    """A dotted path such as `pump[P-1].motor.efficiency`."""
    place = ""
    for key in location:
        if isinstance(data, list) and isinstance(key, int) and key < len(data):
            data = data[key]
            place += f"[{data.get('id', key + 1) if isinstance(data, dict) else key + 1}]"
        elif isinstance(data, dict):
            data = data.get(key)
            place += f".{key}" if re.fullmatch(r"\w+", str(key)) else f'."{key}"'
    return place.lstrip(".")


def _keys_at(model: type[Section], location: KeyPath) -> list[str]:
    for key in location:
        field = next((field for field in model.model_fields.values() if field.alias == key), None)
        model = (section_in(field.annotation) if field else None) or model
    return [str(field.alias) for field in model.model_fields.values()]


def section_in(annotation: Any) -> type[Section] | None:
    """The table that a field holds, through any option, list or mapping."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)
