"""The template engine. Everything put into a page is escaped unless it is marked as ours."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from cam.cad.svg import path_data, polyline_data
from pitchline.output.outcome import outcome
from pitchline.output.quantities import quantity


def render(template: str, **values: Any) -> str:
    """Fill a template of `reports/templates` with `values`, or one of a mechanism, such as "drive/report.html"."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("pitchline.reports"), PackageLoader("pitchline", "mechanisms")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "quantity": quantity,
        "path": path_data,
        "polyline": polyline_data,
        "fixed": _fixed,
        "outcome": outcome,
    }
    return environment


def _fixed(value: float, decimals: int = 3) -> str:
    return f"{value:z.{decimals}f}"
