"""Fills the templates. Every value is escaped, so users' text stays text."""

from functools import cache

from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined

from pipelines.common.cache import cache_folder
from pipelines.common.clock import rehearsal_notice
from pipelines.reports.paths import hospital_page
from pipelines.wording import formatting

_FILTERS = (
    formatting.about,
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
def environment() -> Environment:
    folder = cache_folder("templates")
    templates = Environment(
        loader=PackageLoader("pipelines.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=FileSystemBytecodeCache(str(folder)) if folder else None,
    )
    templates.filters |= {function.__name__: function for function in _FILTERS}
    templates.globals["rehearsal_notice"] = rehearsal_notice
    return templates


def fill(template: str, **values: object) -> str:
    return environment().get_template(template).render(values)
