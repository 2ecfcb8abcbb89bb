"""Self-contained HTML pages: one file that opens offline, asks the network for nothing and prints well.

A page is a template in `templates/` that extends `base.html`, which lists its blocks. `parts.html` holds the
shared macros, `static/style.css` the classes, and `audit.report.theme` the charts. Every value is escaped,
and a name that the context lacks is an error. Templates have the filters `number`, `percent`, `deviation`,
`duration`, `moment` and `period` of `audit.units.display`, and `tied`, `sentences` and `css_string`.
"""

import base64
import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from audit.report.template_cache import template_cache
from audit.units import display
from audit.version import __version__

_HERE = Path(__file__).parent
_UNBROKEN = r"(?<=\d) (?=%|(?:m³?|ft|kWh?|hp|h|min|s|gpm|rpm|bar|psi)\b)| (?=± )|(?<=±) "
STYLESHEET = _HERE / "static" / "style.css"
"""Inlined in every page; the service serves it as a file."""


def render_page(template: str, **context: object) -> str:
    """The page for `template`. `base.html` reads `title` and, if given, `paper` ("A4" or "Letter")."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=template_cache(),
        optimized=False,  # a page is rendered once, so compiling costs more than running
    )
    environment.filters.update(
        number=display.number,
        percent=display.percent,
        deviation=display.deviation,
        duration=display.duration,
        moment=display.moment,
        period=display.period,
        tied=_tied,
        sentences=sentences,
        css_string=_css_string,
    )
    environment.globals.update(
        version=__version__, stylesheet=Markup(STYLESHEET.read_text("utf-8")), chart_script=chart_script
    )
    return environment


@cache
def chart_script() -> tuple[Markup, str]:
    """plotly.js with our drawing code, and the hash by which the page's policy lets it alone run."""
    package = find_spec("plotly")  # importing it would cost more than the whole page
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly, which draws the charts, is not installed.")
    files = Path(package.origin).parent / "package_data" / "plotly.min.js", _HERE / "static" / "charts.js"
    script = ";\n".join(file.read_text("utf-8") for file in files)
    return Markup(script), base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _tied(text: str) -> str:
    """Running text in which no line breaks inside "41 m" or "14 % ± 7 %"."""
    return re.sub(_UNBROKEN, "\N{NO-BREAK SPACE}", text)


def sentences(text: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z])", text)


def _css_string(text: str) -> Markup:
    """Any text as a CSS string that cannot end the string or the style element."""
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in text) + '"')
