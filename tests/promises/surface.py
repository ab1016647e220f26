"""Lists what users' programs may rely on. Run as a module, it adds new names to `surface.txt`."""

import argparse
import inspect
from importlib import import_module
from pathlib import Path

import solver_core
from pipelines.cli import COMMANDS
from pipelines.settings import Settings
from pipelines.settings.extract import COLUMNS
from pipelines.settings.load import setting_paths
from pipelines.store.sql_models import models

LISTED = Path(__file__).with_name("surface.txt")


def listed():
    return set(LISTED.read_text().splitlines())


def surface():
    names = {f"setting {'.'.join(path)}" for path in setting_paths(Settings)}
    names |= {f"extract column {name}" for name in COLUMNS}
    for model in models("marts"):
        names |= {f"table {model.name}", *(f"table {model.name}.{column}" for column in model.columns)}
    for command in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"pipelines.cli.{command}").add_arguments(parser)
        flags = [flag for action in parser._actions for flag in action.option_strings]
        names |= {f"orsched {command}", *(f"orsched {command} {flag}" for flag in flags)}
    for name in solver_core.__all__:
        names |= {f"solver_core.{name}", *(f"solver_core.{name}({each})" for each in _arguments(name))}
    return names


def _arguments(name):
    try:
        parameters = inspect.signature(getattr(solver_core, name)).parameters.values()
    except (TypeError, ValueError):  # constants and errors
        return []
    return [
        each.name if each.kind is each.KEYWORD_ONLY else f"{position}: {each.name}"
        for position, each in enumerate(parameters)
    ]


if __name__ == "__main__":
    LISTED.write_text("".join(f"{name}\n" for name in sorted(listed() | surface())))
