"""The headers that are recognised with no mapping.

Each column has patterns for a header stripped of case, spaces and punctuation, the most telling first.
A header that fits none is read word by word, in any language that `header_words` has.
"""

import re
from functools import lru_cache

from pipelines.intake.common.names import header_key
from pipelines.intake.values.header_words import HEADERS, NEUTRAL, concepts, look_up
from pipelines.settings.extract import COLUMNS

LOOSE = 100  # the least rank of a header that is read word by word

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
    "position": ("(?:list|order)?position|position(?:in|on)list|first(?:or)?last",),
    "list_order": ("(?:list|running|{CASE})(?:order|seq|sequence){ID}?|order(?:in|on)list|list{ID}",),
    "anaesthetist": ("{LEAD}?(?:consultant)?ana?esthe(?:tist|siologist)(?:name|{ID}|code)?",),
}

# Headers that do not say whether their times are planned or actual.
_NEUTRAL = {
    "scheduled_start": "{CASE}?{START}{WHEN}|(?:surgery)?time|{CASE}?{STAMP}",
    "scheduled_end": "{CASE}?{END}{WHEN}",
    "planned_minutes": "{CASE}?(?:{LENGTH}(?:{MINUTES})?|{MINUTES})",
}
_ACTUAL = re.compile("actual|wheels|incision|inroom|outofroom|surgstartdttm")
_TIMING = {"start", "end", "time", "length", "minutes"}
_PLANNED = re.compile(_PARTS["PLANNED"])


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
    found = None if _usual_neutral(key) else look_up(key, HEADERS)
    return found and (found[0], LOOSE + found[1])


@lru_cache(maxsize=4096)
def neutral_meaning(key: str) -> tuple[str, int] | None:
    """The column and rank of a header that may be planned or actual."""
    if column := _usual_neutral(key):
        return column, 0
    found = look_up(key, NEUTRAL)
    return found and (found[0], LOOSE + found[1])


def speaks_of_actual_times(key: str) -> bool:
    said = concepts(key)
    return ("actual" in said and bool(said & _TIMING)) or (
        bool(_ACTUAL.search(key)) and not _PLANNED.match(key)
    )


def _usual_neutral(key: str) -> str | None:
    return next((column for column, pattern in _NEUTRAL.items() if _compiled(pattern).fullmatch(key)), None)


@lru_cache(maxsize=256)
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.format_map(_PARTS))


def names_procedure_in_words(key: str) -> bool:
    """The last two patterns for a procedure are those for its name and its description."""
    return any(_compiled(pattern).fullmatch(key) for pattern in _PATTERNS["procedure"][-2:])
