"""A scenario is a hospital's settings with a few of them changed."""

import tomllib
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from pipelines.common.errors import UsageError
from pipelines.settings import HospitalSettings
from pipelines.settings.load import validate_settings

# The others decide which cases there are, or what a minute costs, and so would move the baseline.
CHANGEABLE = (
    "shift_minutes",
    "turnover_minutes",
    "day_start",
    "rules",
    "engine",
    "effort",
    "spread_weight",
    "min_savings_per_disruption_minute",
    "objective",
    "delay_minute_cost",
    "retime_cost",
    "room_change_cost",
    "disruption_minute_cost",
    "call_cost",
    "break_cost",
    "far_move_minute_cost",
    "unusual_room_cost",
    "late_room_cost",
    "grid_minutes",
)
# Rules that come from a column of the extract, which `without` can ignore.
RULE_COLUMNS = ("position", "anaesthetist")


@dataclass(frozen=True)
class Scenario:
    label: str
    settings: HospitalSettings
    ignored_column: str | None = None


def with_changes(hospital: str, current: HospitalSettings, changes: str) -> Scenario:
    """`changes` is TOML, such as `shift_minutes = [600], rules.max_move = 60`."""
    try:
        table = tomllib.loads(f"changes = {{{changes}}}")["changes"]
    except tomllib.TOMLDecodeError:
        raise UsageError(f"--what-if {changes!r}: expected settings such as 'rules.max_move = 60'") from None
    settings = _validated(
        hospital, _merged(current.model_dump(exclude_unset=True), table), f"--what-if {changes!r}"
    )
    _check_changeable(list(table))
    return Scenario(changes, settings)


def without(hospital: str, current: HospitalSettings, key: str) -> Scenario | None:
    """The setting back at its default. None when this hospital does not set it."""
    try:
        path, nested = [], tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        raise UsageError(f"--without {key!r}: expected a setting's name such as rules.max_move") from None
    while isinstance(nested, dict):
        [(name, nested)] = nested.items()
        path.append(name)
    _check_changeable(path[:1])
    table = document = current.model_dump(exclude_unset=True)
    for name in path[:-1]:
        table = table.get(name) if isinstance(table.get(name), dict) else {}
    if table.pop(path[-1], None) is None:
        return None
    return Scenario(f"without {key}", _validated(hospital, document, f"--without {key!r}"))


def without_column(current: HospitalSettings, column: str, cases: pa.Table) -> Scenario | None:
    """None when no case has that rule, in the extracts or in the settings."""
    rules = current.rules
    if column == "position":
        freed = {id_: own.model_copy(update={"position": None}) for id_, own in rules.cases.items()}
        rules = rules.model_copy(update={"cases": freed})
    else:
        rules = rules.model_copy(update={"anaesthetists": {}})
    if cases[column].null_count == len(cases) and rules.cases == current.rules.cases:
        return None
    return Scenario(f"without {column}", current.model_copy(update={"rules": rules}), column)


def usual_scenarios(hospital: str, current: HospitalSettings) -> list[Scenario]:
    """The other objective, other shifts, one room a surgeon, and each rule in force left out."""
    shifts = current.shift_minutes
    alternatives = [shifts[:1], shifts[-1:], (480,), (600,), (480, 600), (480, 720)]
    changes = [f"shift_minutes = {list(other)}" for other in dict.fromkeys(alternatives) if other != shifts]
    if current.engine == "auto":
        changes.insert(
            0, f'objective = "{"expected_cost" if current.objective == "staffing" else "staffing"}"'
        )
    if not current.rules.one_room_per_surgeon:
        changes.append("rules.one_room_per_surgeon = true")
    relaxed = (
        without(hospital, current, f"rules.{rule}")
        for rule in current.rules.model_dump(exclude_defaults=True)
        if rule != "recovery_minutes"  # It is a fact, and only `recovery_beds` makes a rule of it.
    )
    return [with_changes(hospital, current, change) for change in changes] + [one for one in relaxed if one]


def _check_changeable(keys: list[str]) -> None:
    if fixed := [key for key in keys if key not in CHANGEABLE]:
        raise UsageError(f"A what-if cannot change {fixed[0]}. It can change: {', '.join(CHANGEABLE)}.")


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    def both_tables(key: str) -> bool:
        return isinstance(base.get(key), dict) and isinstance(changes[key], dict)

    return base | {
        key: _merged(base[key], value) if both_tables(key) else value for key, value in changes.items()
    }


def _validated(hospital: str, table: dict[str, Any], source: str) -> HospitalSettings:
    return validate_settings({"hospital": {hospital: table}}, source).of(hospital)
