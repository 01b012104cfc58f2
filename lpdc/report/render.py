"""Fills the HTML templates. Every value is escaped unless a template says otherwise."""

from importlib.metadata import version
from pathlib import Path

import jinja2

from lpdc import wording
from lpdc.report import palette

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("lpdc.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
_TEMPLATES.globals |= {"palette": palette, "count": wording.count}
_TEMPLATES.filters |= {"percent": wording.percent, "capital": wording.capital}


def render(path: Path, template: str, **values: object) -> None:
    page = _TEMPLATES.get_template(template).render(version=version("lpdc"), **values)
    path.write_text(page, encoding="utf-8")
