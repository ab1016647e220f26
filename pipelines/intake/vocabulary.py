"""The headers that are recognised with no mapping.

Each column has patterns for a header stripped of case, spaces and punctuation, the most telling first.
"""

import re
import unicodedata
from functools import lru_cache

from pipelines.settings.extract import COLUMNS

_PARTS = {
    "PLANNED": "(?:scheduled?|sched|sch|planned|plan|booked|projected|proj|expected|estimated|est)",
    "CASE": "(?:case|surgery|surgical|surg|surgicalcase|surgcase|procedure|proc|operation|op|or|orcase)",
    "STAMP": "(?:datetime|dateandtime|timestamp|dttm|ts|instant)",
    "WHEN": "(?:datetime|dateandtime|timestamp|dttm|ts|instant|time|tm|dt|at)?",
    "DATED": "(?:datetime|dateandtime|timestamp|dttm|ts|instant|date|dt|at|on)",
    "START": "(?:start|begin)",
    "END": "(?:end|stop|finish)",
    "LENGTH": "(?:duration|dur|length)",
    "MINUTES": "(?:in)?(?:minutes|mins|min)",
    "ID": "(?:id|number|num|no|nbr|key|ref)",
    "ROOM": "(?:room|theatre|theater|suite)",
    "LEAD": "(?:primary|main|lead|attending|operating)",
    "MAIN": "(?:primary|main|planned|scheduled|booked|intended)",
    "CANCEL": "(?:cancel|cancell?ed|cancell?ation)",
    "FLAG": "(?:yn|ind|flag|indicator)?",
}

_PATTERNS = {
    "hospital": ("hospitalname",),
    "case_id": (
        "orcaseid|surgcaseid",
        "(?:surgical|or)?case{ID}|surgery{ID}",
        "booking{ID}",
        "logid|case",
        "encounter{ID}",
    ),
    "surgery_date": (
        "{CASE}(?:date|dt|day)|dateof(?:{CASE}|service)",
        "{PLANNED}{CASE}?{START}?date|(?:service|session|theatre|list)date|dos",
        "date",
        "startdate",
    ),
    "scheduled_start": (
        "{PLANNED}setup{START}{WHEN}",
        "{PLANNED}{CASE}?{START}{WHEN}|{START}{WHEN}{PLANNED}|timescheduled",
        "{PLANNED}(?:inroom|roomin|wheelsin){WHEN}",
        "orschedule|(?:scheduled?|sched|planned)(?:time|{STAMP})",
    ),
    "scheduled_end": (
        "{PLANNED}cleanup(?:complete|{END}){WHEN}",
        "{PLANNED}{CASE}?{END}{WHEN}|{END}{WHEN}{PLANNED}",
        "{PLANNED}(?:outofroom|outroom|roomout|wheelsout){WHEN}",
    ),
    "planned_minutes": (
        "totaltimeneeded",
        "{PLANNED}{CASE}?(?:{LENGTH}(?:{MINUTES})?|(?:time)?{MINUTES})|(?:{LENGTH}|{MINUTES}){PLANNED}",
    ),
    "surgeon": (
        "{LEAD}surgeon(?:name)?",
        "surgeonname",
        "{LEAD}?surgeon(?:{ID}|code|prsnlid)",
        "{LEAD}?(?:physician|consultant)(?:name)?|doctor",
        "{LEAD}?(?:physician|consultant)(?:{ID}|code)",
    ),
    "room": (
        "schedoploccd|{PLANNED}(?:{ROOM}|or)",
        "(?:or|op|operating|operation|surgery)?{ROOM}(?:name)?|or|orname",
        "(?:or|op|operating)?{ROOM}(?:{ID}|code)|or{ID}",
    ),
    "service": (
        "(?:{CASE}|primary)?service(?:name|line|cname)?",
        "(?:{CASE}|primary)?speciali?ty(?:name)?",
        "servicec|surgspecialtyid",
    ),
    "booked_at": (
        "(?:booked|booking){DATED}|(?:date|datetime)(?:of)?(?:booked|booking)",
        "(?:record|case)?(?:created?|creation){DATED}|datecreated|created|bookingtime",
    ),
    "urgency": (
        "{CASE}?urgency(?:level|class)?",
        "(?:is)?(?:addon(?:case)?|urgent|emergency|emergent){FLAG}",
        "{CASE}?priority|caseclass",
    ),
    "status": (
        "(?:{CASE}|booking|sched|schedule|scheduling)status(?:cname)?",
        "(?:is)?{CANCEL}{FLAG}",
    ),
    "cancelled_at": ("{CANCEL}(?:{DATED}|time)|date{CANCEL}",),
    "actual_start": (
        "(?:actual)?(?:patient)?(?:wheelsin|inroom|roomin|inor){WHEN}",
        "actual{CASE}?{START}{WHEN}|{START}{WHEN}actual|surgstartdttm",
    ),
    "actual_end": (
        "(?:actual)?(?:patient)?(?:wheelsout|outofroom|outroom|roomout|outofor|outor){WHEN}",
        "actual{CASE}?{END}{WHEN}|{END}{WHEN}actual|surgstopdttm",
    ),
    "surgeon_late_minutes": ("surgeon(?:late|lateness|delay)(?:{MINUTES})?",),
    "procedure": (
        "{MAIN}?(?:procedure|proc|operation|surgery)code|{MAIN}?(?:cpt|opcs4?|ccam|icd10pcs)(?:code)?1?",
        "{MAIN}?(?:orproc|proc)id|surgproccd",
        "{MAIN}?(?:procedure|operation)s?(?:name|type|1)?|surgery(?:name|type)",
        "{MAIN}?(?:procedure|proc|operation|cpt|opcs)(?:description|desc|text)",
    ),
    "recovery_minutes": ("{PLANNED}?(?:recovery|pacu)(?:{MINUTES}|(?:time|{LENGTH}){MINUTES}|{LENGTH})",),
    "position": ("(?:list|order)?position|positioninlist|firstor?last",),
    "anaesthetist": ("{LEAD}?(?:consultant)?ana?esthe(?:tist|siologist)(?:name|{ID}|code)?",),
}

# Headers that do not say whether their times are planned or actual.
_NEUTRAL = {
    "scheduled_start": "{CASE}?{START}{WHEN}|(?:surgery)?time|{CASE}?{STAMP}",
    "scheduled_end": "{CASE}?{END}{WHEN}",
    "planned_minutes": "{CASE}?(?:{LENGTH}(?:{MINUTES})?|{MINUTES})",
}
_ACTUAL = re.compile("actual|wheels|incision|inroom|outofroom|surgstartdttm")
_PLANNED = re.compile(_PARTS["PLANNED"])


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """Equal for headers that differ only in case, accents, spaces or punctuation."""
    plain = unicodedata.normalize("NFKD", header.replace("#", "no")).casefold()
    return "".join(filter(str.isalnum, plain))


@lru_cache(maxsize=4096)
def recognise(key: str) -> tuple[str, int] | None:
    """The column that a header means, and a rank: 0 for its own name, higher for looser ones."""
    for column in COLUMNS:
        # A code forecasts better than the free text that a column headed "Procedure" often holds.
        if key == header_key(column) and column != "procedure":
            return column, 0
    for column, patterns in _PATTERNS.items():
        for rank, pattern in enumerate(patterns, 1):
            if _compiled(pattern).fullmatch(key):
                return column, rank
    return None


@lru_cache(maxsize=4096)
def neutral_meaning(key: str) -> str | None:
    return next((column for column, pattern in _NEUTRAL.items() if _compiled(pattern).fullmatch(key)), None)


def speaks_of_actual_times(key: str) -> bool:
    return bool(_ACTUAL.search(key)) and not _PLANNED.match(key)


@lru_cache(maxsize=256)
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.format_map(_PARTS))
