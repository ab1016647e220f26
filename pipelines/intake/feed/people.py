"""Finds the surgeon and the anaesthetist among a message's AIP segments, by their roles in AIP-4."""

import re

from hl7 import Segment

from pipelines.intake.sources.hl7.segments import Segments
from pipelines.intake.vocabulary.keys import plain

_ANAESTHETIST = re.compile(r"\bana?esth?|\banes\b|crna")
_SUPPORT = re.compile(
    r"ass?ist|\basst|second|2nd|co.?surg|resident|registrar|fellow|trainee|student|nurs|\brn\b|scrub|circul"
    r"|techn|\btech\b|perfus|referr|schedul|observ"
)
_PRIMARY = re.compile(r"primary|\blead|\bmain|principal|attending|\bprim\b")
_SURGEON = re.compile(r"surg|chirurg|ciruj|operat(?:eur|or)")


def surgeons(segments: Segments) -> list[Segment]:
    """Those with the best claim: a primary surgeon, else a surgeon, else anyone who has no other role."""
    claims: dict[tuple[bool, bool], list[Segment]] = {}
    for segment in segments.all("AIP"):
        role = _role(segments, segment)
        if not (_ANAESTHETIST.search(role) or _SUPPORT.search(role)):
            claims.setdefault((bool(_PRIMARY.search(role)), bool(_SURGEON.search(role))), []).append(segment)
    return claims[max(claims)] if claims else []


def anaesthetists(segments: Segments) -> list[Segment]:
    return [segment for segment in segments.all("AIP") if _ANAESTHETIST.search(_role(segments, segment))]


def _role(segments: Segments, segment: Segment) -> str:
    return plain(f"{segments.get('AIP-4.1', segment)} {segments.get('AIP-4.2', segment)}")
