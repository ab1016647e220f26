"""Fills the templates. Every value is escaped, so users' text stays text."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from pipelines.reports import wording
from pipelines.reports.paths import hospital_page

_FILTERS = (
    wording.clock,
    wording.count,
    wording.duration,
    wording.long_date,
    wording.minutes_between,
    wording.money,
    wording.move,
    wording.number,
    wording.p_value,
    wording.percent,
    wording.short_date,
    wording.signed,
    hospital_page,
)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pipelines.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {function.__name__: function for function in _FILTERS}
    return environment


def fill(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)
