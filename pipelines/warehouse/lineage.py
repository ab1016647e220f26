"""Traces each warehouse table back through the temporary tables that it is built from."""

from collections.abc import Iterable
from dataclasses import dataclass

from pipelines.store.sql_models import Computed, Model


@dataclass(frozen=True)
class Lineage:
    tables: frozenset[str]
    """The warehouse tables that it reads."""
    sources: frozenset[str]
    """The store's tables that it reads, staging ones included."""
    through: frozenset[str]
    """The intermediate tables between those and itself, which are not kept."""


def lineage(model: Model, steps: Iterable[Model | Computed]) -> Lineage:
    by_name = {step.name: step for step in steps}
    tables, sources, through = set[str](), set[str](), set[str]()
    unvisited = list(model.reads)
    while unvisited:
        name = unvisited.pop()
        step = by_name.get(name)
        if step is None:
            sources.add(name)
        elif isinstance(step, Model) and step.layer == "marts":
            tables.add(name)
        elif name not in through:
            through.add(name)
            unvisited += step.reads
    return Lineage(frozenset(tables), frozenset(sources), frozenset(through))
