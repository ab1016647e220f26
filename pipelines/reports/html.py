"""Fills the templates. Every value is escaped, so users' text stays text."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from pipelines.reports import formatting
from pipelines.reports.paths import hospital_page

_FILTERS = (
    formatting.clock,
    formatting.count,
    formatting.duration,
    formatting.long_date,
    formatting.minutes_between,
    formatting.money,
    formatting.move,
    formatting.number,
    formatting.p_value,
    formatting.percent,
    formatting.short_date,
    formatting.signed,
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
