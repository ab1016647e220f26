"""Keeps apart the rooms of different sites that share a name, and keeps each case at its site."""

import re

import numpy as np
import pyarrow as pa

from pipelines.intake.common.findings import WARNING, Findings
from pipelines.intake.common.names import name_key, plain, tidy
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.fit import group_numbers, overlaps, room_days, spans
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.marks import BODY_PART, VAGUE_SITE_HEADER
from pipelines.intake.values.words import split_list

_MOST_SITES = 30


def name_rooms_by_site(cells: Cells, findings: Findings, *, is_mapped: bool) -> Cells:
    if not cells["site"].given.any() or not (is_mapped or _are_sites(cells, findings)):
        return cells
    site, room, allowed = cells["site"], cells["room"], cells["allowed_rooms"]
    _, firsts, kinds = np.unique(
        group_numbers(site.codes, room.codes, allowed.codes), return_index=True, return_inverse=True
    )
    rows = [(tidy(site.text(row)), tidy(room.text(row)), allowed.text(row)) for row in firsts]
    at_site: dict[str, set[str]] = {}
    for place, name, _ in rows:
        at_site.setdefault(name_key(place), set()).add(_joined(place, name))
    rooms = [_joined(place, name) for place, name, _ in rows]
    choices = [
        [_joined(place, one) for one in split_list(own) or ()]
        or sorted(at_site[name_key(place)] if place else ())
        for place, _, own in rows
    ]
    if header := cells.header("site"):
        findings.columns["site"] = header
    said = f"Took {cells.label('site')} as the site: it begins each room's name, and no case changes site."
    findings.note("columns", said)
    texts = {"room": rooms, "allowed_rooms": [";".join(names) for names in choices]}
    return cells.with_columns(**{name: Column(pa.array(texts[name], pa.string()), kinds) for name in texts})


def name_rooms(places: list[tuple[str | None, str]]) -> list[tuple[str, list[str] | None]]:
    """For each site and room of a feed: the room's name, and the rooms of its site if there are several.

    A feed gains sites as it goes, so only a name that sites share is changed.
    """
    spellings = {name_key(site): site for site, _ in reversed(places) if site}
    sites_of: dict[str, set[str]] = {}
    for site, room in places:
        sites_of.setdefault(name_key(room), set()).update([name_key(site)] if site else [])
    named, at_site = [], dict[str, set[str]]()
    for site, room in places:
        sites = sites_of[name_key(room)]
        # A room that is given without a site is at the only one that has such a room.
        key = name_key(site) if site else min(sites) if len(sites) == 1 else ""
        name = f"{spellings[key]} {room}" if key and len(sites) > 1 else room
        named.append((key, name))
        at_site.setdefault(key, set()).add(name)
    return [(name, sorted(at_site[key]) if key and len(spellings) > 1 else None) for key, name in named]


def _joined(site: str, room: str) -> str:
    """The site and room as one name, without the marks that separate rooms in a list."""
    name = room if not room or name_key(room).startswith(f"{name_key(site)} ") else f"{site} {room}"
    return tidy(re.sub("[;,|]", " ", name))


def _are_sites(cells: Cells, findings: Findings) -> bool:
    """A "site" may be a part of the body, and a "unit" a specialty. Neither explains overlaps in a room."""
    sites, hospitals = cells["site"].identities(), cells["hospital"].identities()
    if not 1 < len(np.unique(sites[sites >= 0])) <= _MOST_SITES:
        return False
    rooms, lists = group_numbers(hospitals, cells["room"].identities()), room_days(cells)
    split, own_lists = group_numbers(lists, sites), group_numbers(lists, cells["surgeon"].identities())
    is_body = any(BODY_PART.fullmatch(plain(text)) for text in cells["site"].texts())
    is_vague = VAGUE_SITE_HEADER.search(plain(cells.header("site")))
    is_steady = not (is_body or is_vague) and _count(group_numbers(own_lists, sites)) == _count(own_lists)
    if _count(group_numbers(rooms, sites)) > _count(rooms):
        starts, lengths, _ = spans(cells)
        together, apart = (overlaps(key, starts, lengths, same_starts=True) for key in (lists, split))
        resolves = together > apart and 2 * (together - apart) >= _count(split) - _count(lists)
        return is_steady or (resolves and not is_body)
    if is_steady and _count(group_numbers(hospitals, sites)) > _count(hospitals):
        label = cells.label("site")
        said = f"{label} seems to name sites, and a case may be moved to another site's room."
        findings.note(WARNING, f'{said} Map site = {label} to prevent that, or site = "" to allow it.')
    return False


def _count(keys: Array) -> int:
    return len(np.unique(keys))
