"""Imports Great Expectations, which is the slowest part of a daily run, with less waste."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from types import ModuleType
from typing import Any

from pydantic.v1 import main as models
from pydantic.v1.fields import ModelField

from pipelines.common.startup import deferred_imports, loading_libraries


def import_great_expectations() -> ModuleType:
    # These two serve only its statistical tests and charts.
    with loading_libraries(), deferred_imports("scipy.stats", "altair"), _fields_copied_quickly():
        import great_expectations
    return great_expectations


@contextmanager
def _fields_copied_quickly() -> Iterator[None]:
    """Each of its hundreds of model classes starts with a deep copy of its parents' fields."""
    deep_copy = models.smart_deepcopy

    def quick_copy(value: Any) -> Any:
        if isinstance(value, dict) and all(isinstance(field, ModelField) for field in value.values()):
            return {name: _copy_field(field) for name, field in value.items()}
        return deep_copy(value)

    models.smart_deepcopy = quick_copy  # type: ignore[assignment]
    try:
        yield
    finally:
        models.smart_deepcopy = deep_copy


def _copy_field(field: ModelField) -> ModelField:
    """Copies the parts that pydantic changes in place for a subclass, and shares the rest."""
    own = copy(field)
    own.field_info, own.class_validators = copy(field.field_info), dict(field.class_validators)
    return own
