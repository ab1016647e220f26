"""Make a data folder with commented settings, filled in from a sample extract or a query."""

import argparse
import shlex
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.cli.output import allow_any_letter, print_table
from pipelines.common.errors import UsageError
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder

if TYPE_CHECKING:
    from pipelines.intake.init.sample import Sample
    from pipelines.intake.init.settings_file import Proposal
    from pipelines.settings.source import DatabaseSource

_SPECIAL = (
    "Their cases will stay in them, and no other case will be moved in.",
    "If one is an ordinary room, take it out of special_rooms and reserved_rooms in orsched.toml.",
    "If a room with fixed equipment or a team of its own is missing here, add it to both.",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("dir", metavar="DIR", help="the data folder to make")
    sample = parser.add_mutually_exclusive_group()
    sample.add_argument("--from", dest="sample", type=Path, metavar="FILE", help="an extract to learn from")
    sample.add_argument("--query", metavar="SQL", help="a database query to learn from, and to pull")
    parser.add_argument("--url-env", metavar="NAME", help="the environment variable with that database's URL")
    parser.add_argument(
        "--rota", type=Path, metavar="FILE", help="the rota, which gives the start and shifts"
    )


def run(args: argparse.Namespace) -> int:
    from pipelines.common.console import say
    from pipelines.intake.init.settings_file import Proposal, settings_text
    from pipelines.intake.load.plan import DEFAULT_HOSPITAL

    allow_any_letter()
    folder = DataFolder.locate(args.dir)
    if folder.settings.exists():
        raise UsageError(f"{folder.settings} already exists, and is left as it is. Edit it, or move it away.")
    hospitals, columns, reading, fault = {DEFAULT_HOSPITAL: Proposal()}, {}, {}, None
    source = _source(args)
    if args.sample or source:
        sample = _read(args.sample, source, DEFAULT_HOSPITAL)
        hospitals, columns = sample.hospitals or hospitals, sample.columns
        reading = sample.result.findings.settings
        fault = sample.result.message if sample.result.outcome == "failed" else None
        _describe(sample, has_rota=bool(args.rota))
    if args.rota:
        hospitals = _with_rota(hospitals, args.rota, folder)
    try:
        folder.inbox.mkdir(parents=True, exist_ok=True)
        write_atomically(folder.settings, settings_text(hospitals, columns, reading, source))
    except OSError as error:
        raise UsageError(f"{folder.root} cannot be made a data folder: {error.strerror}") from None
    if fault:
        say(f"{args.sample.name if args.sample else 'The result'} cannot be read yet: {fault}.")
    files = [] if source else [str(args.sample or "FILE")]
    command = shlex.join(["orsched", "run", *files, "--dir", args.dir])
    print(f"Wrote {folder.settings}. {'Complete' if fault else 'Check'} it, then run:\n  {command}")
    return 1 if fault else 0


def _source(args: argparse.Namespace) -> "DatabaseSource | None":
    from pipelines.settings.load import validate_settings

    if args.query is None and args.url_env is None:
        return None
    if not (args.query and args.url_env):
        raise UsageError("--query and --url-env go together. Give both.")
    table = {"source": {"url_env": args.url_env, "query": args.query}}
    return validate_settings({"hospital": {"NAME": table}}, "--url-env").of("NAME").source


def _read(file: Path, source: "DatabaseSource | None", hospital: str) -> "Sample":
    from pipelines.intake.common.errors import UnreadableFile
    from pipelines.intake.init.sample import read_query, read_sample

    if source is None:
        if not file.is_file():
            raise UsageError(f"{file}: there is no such file")
        return read_sample(file, hospital)
    try:
        return read_query(source, hospital)
    except UnreadableFile as fault:
        raise UnreadableFile(f"Nothing was written, as {fault}.") from None


def _with_rota(hospitals: "dict[str, Proposal]", file: Path, folder: DataFolder) -> "dict[str, Proposal]":
    from pipelines.intake.init.from_rota import propose_from_rota

    path = file.resolve()
    if path.is_relative_to(folder.inbox):
        raise UsageError(f"{file}: a file in the inbox is read as bookings, so move the rota out of it")
    named = (path.relative_to(folder.root) if path.is_relative_to(folder.root) else path).as_posix()
    proposals = {}
    for name, own in hospitals.items():
        proposal, remarks = propose_from_rota(file, name, own, is_shared=len(hospitals) > 1)
        proposals[name] = replace(proposal, rota=named)
        lines = proposals[name].lines()
        _section(f"Proposed for {name}, from its rota", [lines["day_start"], lines["shift_minutes"]])
        _section(f"In {file.name}", remarks)
    return proposals


def _describe(sample: "Sample", *, has_rota: bool) -> None:
    from pipelines.intake.init.sample import FIRST_CASES

    result = sample.result
    if result.outcome == "ingested":
        print(f"{result.source_file}: {result.rows_read:,} rows, {result.rows_rejected:,} rejected.\n")
    matched = sample.columns | sample.companions
    _section("Matched", [f'{column:<21} "{header}"' for column, header in matched.items() if header])
    _section("Not used, and never stored", textwrap.wrap(", ".join(f'"{one}"' for one in sample.unused), 100))
    if sample.first_cases:
        print("The first cases, as read:")
        print_table(FIRST_CASES, sample.first_cases)
        print()
    _section("Rejected", [f"{rows:,} like line {line}: {reason}" for reason, rows, line in sample.rejections])
    for name, proposal in sample.hospitals.items():
        lines = proposal.lines()
        shown = [lines[key] for key in lines if not has_rota or key not in ("day_start", "shift_minutes")]
        _section(f"Proposed for {name}, from its bookings", "\n".join(shown).splitlines())
        if proposal.special_rooms:
            _section(
                f"Rooms of {name} that look special, by their names", [*proposal.special_rooms, *_SPECIAL]
            )
    _section("Assumed", sample.notes)
    _section("Warnings", sample.warnings)


def _section(title: str, lines: list[str]) -> None:
    if lines:
        print(f"{title}:", *lines, sep="\n  ", end="\n\n")
