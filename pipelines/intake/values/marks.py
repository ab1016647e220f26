"""What people write in lists, beside cases. Each pattern is for text in its plain form."""

import re

from pipelines.intake.common.names import any_of

_DITTO_SIGNS = '"|""|\'\'|,,|-"-|- " -|-,,-|-//-|^|^^|\u2019\u2019'
_DITTO_QUOTES = "\u3003\u201c\u201d\u201e\u2033\u00bb\u2191"
_DITTO_WORDS = "ditto|dito|dto.|do.|-do-|idem|id.|same|as above|same as above|s.o.|wie oben|同上"
DITTO_MARKS = [*_DITTO_SIGNS.split("|"), *_DITTO_QUOTES, *_DITTO_WORDS.split("|")]
ERROR_CELL = r"^(?:#[A-Z/0_]+[!?]|#NV|#{3,}|Err:\d+|#¡[A-Z/0]+!|#¿[A-Z]+\?)$"

TO_FOLLOW = re.compile(
    any_of(
        "to follow, t/f, tf, t.f., follow, follows, following, follow on, next, then, after, im "
        "anschluss, anschliessend, anschl, danach, folgt, a suivre, a la suite, ensuite, suite, a "
        "continuacion, a seguir, sigue, a seguire, segue, em seguida, aansluitend, volgt, daarna, 接台"
    )
    + r"\.?\s*\d{0,2}"
)

_TOTAL = any_of(
    "total, totals, subtotal, sub-total, sub total, grand total, totaux, sous-total, sous total, summe, "
    "zwischensumme, gesamtsumme, tagessumme, gesamt, insgesamt, ergebnis, totale, subtotale, totaal, "
    "subtotaal, 合计, 小计, 总计, 合計, 小計"
)
TOTAL_LABEL = re.compile(rf"\W*{_TOTAL}\b.*|.*\b{_TOTAL}\W*|\(?all\)?(?: \w+s)?|\d+ cases?")
# Beside a patient or a procedure, "Total hip" is no total.
BARE_TOTAL = re.compile(
    rf"\W*(?:(?:day|daily|list|session|room|theatre)\b[ \d]*)?{_TOTAL}"
    r"(?: (?:for|of|the|day|list|session|room|theatre|or|saal|salle|sala|\d+))*\W*"
)

# No surgeon or procedure has one of these for a name.
_NEVER_A_CASE = (
    "lunch, lunch break, lunchtime, tea break, coffee break, closed, maintenance, deep clean, deep cleaning, "
    "blocked, no list, no cases, no session, not in use, unavailable, unused, terminal clean, "
    "available, meeting, audit, teaching, training, briefing, team brief, huddle, turnover, changeover, "
    "annual leave, bank holiday, mittagspause, geschlossen, gesperrt, wartung, besprechung, dejeuner, "
    "pause dejeuner, pause repas, fermee, fermeture, almuerzo, comida, cerrado, bloqueado, mantenimiento, "
    "pranzo, pausa pranzo, chiuso, chiusa, manutenzione, almoco, fechado, fechada, manutencao, pauze, "
    "lunchpauze, gesloten, onderhoud, 午休, 维修"
)
# These are no case in a row that has no surgeon.
_NO_CASE_ALONE = (
    "break, cleaning, clean, block, hold, reserved, free, empty, spare, open, holiday, setup, set up, pause, "
    "reinigung, frei, reserviert, ferme, nettoyage, libre, descanso, limpieza, pausa, pulizia, libero, "
    "limpeza, intervalo, schoonmaak, vrij, closure, vacant, unallocated, servicing"
)
_BESIDE = any_of(
    "room, theatre, theater, or, list, session, slot, time, staff, for, day, saal, salle, sala, am, pm"
)


def _only(words: str) -> str:
    filler = rf"(?:{_BESIDE}\b|\d+\b|\W)"
    return rf"{filler}*+{any_of(words)}\b(?:{any_of(words)}\b|{filler})*+"


NO_CASE = re.compile(_only(_NEVER_A_CASE))
NO_CASE_REMARKED = re.compile(rf"{NO_CASE.pattern}|\W*{any_of(_NEVER_A_CASE)} ?(?:[-\u2013:(,]|for |due ).*")
NO_CASE_ALONE = re.compile(
    f"{NO_CASE_REMARKED.pattern}|{_only(f'{_NEVER_A_CASE}, {_NO_CASE_ALONE}')}"
    r"|\W*(?:reserved|held|hold|block) ?(?:[-\u2013:(,]|for ).*"
    r"|.*\b(?:machine|equipment|theatre|room|ventilation) (?:servic|check|repair|maintenance|clean).*"
)

# These are for text as it is written.
ROOM_HEADING = re.compile(
    r"(?i)(?:\w+ ){0,2}?(?:theatre|theater|room|or|ot|op|ok|(?:op-)?saal|salle|sala|quir[oó]fano|zaal|kamer)"
    r"(?:[ :#._-]*\d{1,3}[a-z]?|[ :#._-]+(?:[a-z]|[ivx]{2,4}|one|two|three|four|five|six))\b"
)
SURGEON_HEADING = re.compile(
    r"(?i)\b(?:(?:surgeon|consultant|operateur|chirurgien|cirujano|chirurgo|chirurg) ?: ?(?P<named>\S.*)"
    r"|(?P<titled>(?:dr|prof|mr|mrs|ms|miss)\b\.? ?\S.*))"
)
SESSION_WORDS = re.compile(r"(?i)\b(?:am|pm|morning|afternoon|evening|all day|list|session)\b")
NOT_THE_LISTS_DAY = re.compile(
    r"(?i)print|generat|export|creat|updat|revis|\brun\b|as (?:of|at)|week|w/[ce]|\bfrom\b|stand\b|druck|"
    r"erstellt|woche|imprim|[ée]dit[ée]|semaine|impres|semana|stampa|settimana|afgedrukt"
)
OTHER_SHEET = re.compile(
    r"(?i)cancel|postpon|emergenc|urgen|add.?on|wait|draft|\bold\b|copy|backup|example|template|notf[aä]ll|"
    r"abgesagt|storn|annul|spoed|kopie|copie|copia"
)

LEAD_ROLE = re.compile(
    r"(?:lead|primary|main|principale?|first|1st|attending|responsible|erster|primo)"
    r"\b(?!.*(?:ass?ist|ayud|aiuto)).*|(?:operating )?surgeon|consultant|operat(?:eur|or)|hauptoperateur|主刀"
)
OTHER_ROLE = re.compile(
    r".*(?:ass?ist|second|2nd|co-?surgeon|resident|registrar|fellow|trainee|supervis|aide|ayud|aiuto|auxil|助手).*"
)
SITE_NAME = re.compile(
    r".*\b(?:north|south|east|west|nord|sud|ost|ouest|norte|sur|noord|zuid|hospital|infirmary|campus|site|"
    r"clinic|klinik|klinikum|hopital|ospedale|ziekenhuis|building|wing|haus)\b.*"
)
# For a header's key.
PATIENT_HEADER = re.compile(
    r"(?:patient|pat|pt|paciente|paziente|patienten|doente|utente)(?:s?name|naam|surname|initials|id|no|nr|"
    r"number|nummer|mrn)?|mrn|(?:nhs|hospital|chi)(?:no|number)|name|surname|nom|nombre|nome|naam|ipp|dob|"
    r"dateofbirth|姓名|患者(?:姓名)?|住院号"
)
# A column under such a header may say "cancelled" or "urgent" of something other than the case.
ABOUT_SOMETHING_ELSE = re.compile(
    r"assess|pre.?op|consent|\bbed\b|transport|invoice|payment|insur|\blab|histolog|patholog|previous|"
    r"referr|contact|ward|department|\bdept|source|diagnos|procedure|description|letter"
)
MEAL = re.compile(
    r"\W*(?:lunch(?: break|time|pauze)?|mittagspause|(?:pause )?dejeuner|almuerzo|almoco|pranzo)\W*"
)
REMARKS = re.compile(r"note|comment|remark|bemerk|remarque|observa|opmerk")
CANCELLATION_REASON = re.compile(
    r"(?=.*(?:cancel|annul|anula|absage|storn)).*(?:reason|grund|motif|motivo|reden)"
)
DETAIL_HEADER = re.compile(
    r"descri|detail|operation|procedure|treatment|leistung|libelle|omschrijving|cpt|opcs"
)
# Headers that may name a site, or just as well a specialty.
VAGUE_SITE_HEADER = re.compile(r"unit|suite|bloc|area|complex")
BODY_PART = re.compile(
    r".*\b(?:left|right|bilateral|l|r|lt|rt|links|rechts|gauche|droite?|knee|hip|shoulder|hand|foot|eye|ear|"
    r"abdomen|chest|spine|neck|head|breast|pelvis|arm|leg|skin)\b.*"
)
