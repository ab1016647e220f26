"""Finds what each column of a waiting list is for. Several may have one role, as two due dates do."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipelines.intake.common.names import header_key, name_key, tidy
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.side_table import unused_columns
from pipelines.intake.values.column import Column
from pipelines.intake.values.headers import recognise
from pipelines.intake.values.marks import DETAIL_HEADER, PATIENT_HEADER, REMARKS
from pipelines.intake.values.stamps import Stamps
from pipelines.slots.priorities import holds_priorities, is_priority
from pipelines.slots.statuses import is_answer, is_waiting, surely_bars

_LIST = "(?:waitinglist|waitlist|wl|list|listing)"
CASE_HEADERS = {
    "case_id": f"id|(?:{_LIST}|request|referral|entry)(?:id|identifier|no|number|ref)|ref(?:erence)?",
    "surgeon": "",
    "planned_minutes": "(est|estimated|expected)?(length|duration|minutes|mins)(minutes|mins?|hours|hrs)?",
    "procedure": "",
    "service": "",
}
_PARTS = {
    "LIST": _LIST,
    "AWAY": "(?:patient|social|medical|clinical)?(?:suspen(?:d|ded|sion)|unavail(?:able|ability)?|away"
    "|(?:on)?hold|not(?:available|fit|ready)(?:for(?:care|surgery))?|nrf[cs]|defer(?:red|ral)?"
    "|paused?|unfit)",
    "READY": "(?:patient|medically)?(?:available|availability|ready|fit)(?:for(?:care|surgery))?",
    "CASE": "(?:surgery|operation|op|procedure|theatre|admission|admit)",
    "FLAG": "(?:flag|yn|ind|indicator)?",
}
# For a header without its word for a date. The first role that fits is taken.
_ROLES = {
    "hospital": "(?:treating|treatment)?hospital(?:name|code|site)?",
    "site": "(?:treating|treatment)?(?:site|facility|campus|provider|location|organi[sz]ation)"
    "(?:name|code|id)?",
    "status": "(?:current|patient|case|entry|booking|pathway|request|readiness|{LIST}|{READY})?"
    "(?:status|state)(?:code|desc|description|name)?|readiness",
    "removed": "(?:is|reasonfor|{LIST})?(?:remov(?:ed|al)|deceased|death|died|discharged|withdrawn)"
    "(?:from{LIST})?(?:on|at|reason|code|reasoncode|{FLAG})|(?:is)?cancell?ed{FLAG}",
    "unavailable until": "{AWAY}(?:until|till?|to|ends?|through|expiry)|end(?:of)?{AWAY}",
    "unavailable from": "{AWAY}(?:from|since|starts?|on)|start(?:of)?{AWAY}",
    "unavailable": "(?:is|reasonfor)?{AWAY}(?:reason|code|type|status|s|{FLAG})",
    "available from": "{READY}(?:from|after|on)|notbefore|earliest(?:{CASE}|tci|clinicallyappropriate)?",
    "available until": "{READY}(?:until|till?|to)",
    "ready": "(?:is)?(?:{READY}|active){FLAG}",
    "date given": "(?:current|has|planned|offered|agreed)?(?:tci|tocomein)(?:time|given|offered|{FLAG})"
    "|(?:is|already)?(?:scheduled|dated|booked){CASE}?(?:for|start|{FLAG})",
}
_DATE_ROLES = {
    "date given": "(?:planned|actual|offered|agreed|confirmed)?{CASE}(?:time|scheduled|booked)?"
    "|offer(?:ed)?(?:for{CASE})?|operated(?:on)?|admitted|treated",
    "due": "(?!.*(?:review|preop|assess|scan|(?<!la)test|payment))"
    "(?:.*(?:due|target|breach|deadline|guarantee|latest|must|nolater|maxwait|ttg|recommended).*|\\d+weeks?"
    "|.*(?:treat|treated|{CASE}|operate|done|seen|needed|required|completed?|admitted|schedule|book|tci)"
    "(?:by|before))",
    "listed": "(?:listed|added|addition|placed|registered|registration|entered|waitlisted|on{LIST}|{LIST})"
    "(?:on|at|to|since)?(?:the)?{LIST}?(?:entry|start|added)?|waitingsince"
    "|(?:original)?(?:dta|dtt|deci(?:sion|ded)to(?:admit|treat|operate))",
    "referred": "referr(?:al|ed)(?:on|received)?|request(?:ed)?(?:on)?|(?:rtt)?(?:clock|rtt|wait)start",
}
_PLAINLY_DATED = re.compile("(?:due|target|breach|listed|added)(?:by|on)?|deadline|(?:treat|operate)by")
_WAITED = re.compile(
    "(?:days|weeks)(?:waiting|waited|wait|on(?:the)?list)|wait(?:ing|ed)?(?:time)?(?:in)?(?:days|weeks)"
)
_LEFT = re.compile("(?:days|weeks)(?:to|until|till|before)(?:breach|due|target|deadline)(?:date)?")
_MAY_MATTER = re.compile("suspen|unavail|remov|onhold|priorit|urgen|breach|overdue|target|tci")
_COMMENTS = re.compile(f"{REMARKS.pattern}|freetext|instruction|alert|memo|message|info(?:rmation)?$")
_NO_COMMENTS = re.compile(f"{DETAIL_HEADER.pattern}|name|address|diagnos|indication|practice|^gp|special")
_WORDS_OF_PROSE = 5


@dataclass
class ListColumn:
    name: str
    """Its name in the cells."""
    header: str
    column: Column
    role: str | None = None

    @cached_property
    def texts(self) -> list[str]:
        """Each row's."""
        return [text or "" for text in self.column.map(tidy)]

    @cached_property
    def has_dates(self) -> bool:
        stamps = Stamps.of(self.column)
        is_date = ~np.isnat(stamps.days("day-first")) | ~np.isnat(stamps.days("month-first"))
        return bool(is_date.any())

    @cached_property
    def may_hold_comments(self) -> bool:
        key = header_key(self.header)
        is_other = PATIENT_HEADER.fullmatch(key) or (_NO_COMMENTS.search(key) and not _COMMENTS.search(key))
        return self.role in (None, "remark") and not is_other

    @cached_property
    def is_free_text(self) -> bool:
        """Whether it does hold comments, which only a person can understand."""
        is_prose = any(len(text.split()) >= _WORDS_OF_PROSE for text in self.column.texts())
        return self.may_hold_comments and (is_prose or bool(_COMMENTS.search(header_key(self.header))))

    @property
    def may_matter(self) -> bool:
        """Whether a column that has no role looks as if it bears on who is placed."""
        key, texts = header_key(self.header), self.column.texts()
        is_dated = self.has_dates and not re.search("birth|dob|born|id$|no$|number|mrn|code", key)
        return is_dated or bool(_MAY_MATTER.search(key)) or holds_priorities(self.header, texts)


def list_columns(cells: Cells, hospitals: set[str]) -> list[ListColumn]:
    """In the file's order, without those that are empty and have no role. `hospitals` are name keys."""
    layout, filled, columns = cells.layout, unused_columns(cells), []
    for name, at in sorted(layout.match.positions.items(), key=lambda own: own[1]):
        own = ListColumn(name, tidy(layout.headers[at])[:80] or f"column {at + 1}", cells[name])
        own.role = name if name in CASE_HEADERS else _role(own, hospitals)
        columns += [own] * bool(own.role or name in filled)
    if not any(own.role == "priority" and not own.column.is_blank for own in columns):
        for own in columns:
            if not own.role and holds_priorities(own.header, own.column.texts()):
                own.role = "priority"
    # The wait counts from the listing, and from the rest only where that is not given.
    waits = [own for role in ("listed", "waited", "referred") for own in columns if own.role == role]
    for own in sorted(waits, key=lambda own: own.column.is_blank)[1:]:
        own.role = None
    return columns


def _role(own: ListColumn, hospitals: set[str]) -> str | None:
    whole, texts = header_key(own.header), own.column.texts()
    # A hint such as "(dd/mm/yyyy)" is no part of a header.
    key = re.sub("^date(?!d$)(?:of)?|(?:dates?|datetime|dt|dttm)$", "", header_key(own.header.split("(")[0]))
    role = _first_fit(_ROLES, key)
    if role == "site":
        return "hospital" if hospitals & set(map(name_key, texts)) else None
    # A state may be part of an address.
    if key == "state" and all(is_waiting(text) is None for text in texts):
        return None
    if role == "ready" and own.has_dates:
        return "available from"
    if role == "unavailable" and own.has_dates:
        return "unavailable from" if whole.endswith("date") else role
    if role == "ready" and not any(map(is_answer, texts)):
        return "status"
    # "Booked on" is a date of listing, though "Booked for" is not.
    if (recognise(whole) or "?")[0] == "booked_at":
        return "referred"
    if role:
        return role
    is_dated = own.has_dates or "date" in whole or _PLAINLY_DATED.fullmatch(key)
    if is_dated and not all(map(is_answer, texts or "?")) and (role := _first_fit(_DATE_ROLES, key)):
        return role
    if _LEFT.fullmatch(whole):
        return "time left"
    if _WAITED.fullmatch(whole):
        return "waited"
    if not own.has_dates and is_priority(own.header, texts):
        return "priority"
    return "remark" if any(map(surely_bars, texts)) else None


def _first_fit(roles: dict[str, str], key: str) -> str | None:
    return next((role for role, form in roles.items() if re.fullmatch(form.format_map(_PARTS), key)), None)
