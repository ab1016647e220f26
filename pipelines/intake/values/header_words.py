"""Reads a header in any of several languages as the set of things that its words say.

"Geplanter OP-Beginn" and "Heure de début prévue" both say `planned` and `start`. Each list runs English,
German, French, Spanish, Italian, Portuguese, Dutch, then Chinese and Japanese.
"""

import re
from functools import lru_cache

from pipelines.intake.common.names import header_key, plain

WORDS = {
    "planned": "planned plan scheduled sched booked expected estimated est geplant geplante geplanter "
    "soll voraussichtlich voraussichtliche voraussichtlicher prevu prevue programme programmee planifie "
    "planifiee estime estimee previsionnel previsionnelle theorique previsto prevista programado "
    "programada estimado estimada planificado planificada programmato programmata stimato stimata "
    "pianificato pianificata agendado agendada planejado planejada planeado planeada marcada gepland "
    "geplande verwacht verwachte geschatte 预计 计划 预定 予定",
    "actual": "actual actuals recorded ist tatsachlich tatsachliche tatsachlicher reel reelle realise "
    "realisee effectif effective real efectivo efectiva effettivo effettiva reale efetivo efetiva "
    "realizado realizada werkelijk werkelijke gerealiseerd gerealiseerde 实际 実績",
    "date": "date datum fecha data 日期 日付 手術日",
    "day": "day tag jour dia giorno dag",
    "start": "start starts from in beginn anfang von debut inicio comienzo desde inizio dalle aanvang "
    "begin 开始 開始",
    "end": "end ends finish until to out ende bis fin final termino hasta fine alle fim eind einde tot "
    "结束 終了",
    "time": "time times slot zeit uhrzeit zeitraum heure horaire creneau temps hora horario tiempo ora "
    "orario tempo tijd tijdstip 时间 時刻 時間",
    "length": "length duration dur dauer duree duracion durata duracao duur tijdsduur 时长 所要",
    "minutes": "minutes minute mins min mn minuten minutos minuti 分钟 分",
    "hours": "hours hour hrs hr h stunden std heures horas ore uren uur 小时",
    "room": "room theatre theater saal raum salle sala quirofano pabellon zaal kamer operatiekamer ok "
    "手术间 手术室 手術室",
    "surgeon": "surgeon operator operateur operateurin chirurg chirurgin chirurgien cirujano cirujana "
    "chirurgo operatore cirurgiao snijder 主刀医生 主刀医师 主刀 术者 手术医生 執刀医 術者",
    "doctor": "arzt medecin praticien medico arts specialist 医生",
    "service": "fachrichtung fachabteilung fachbereich abteilung specialite especialidad servicio "
    "specialita especialidade servico specialisme 科室 診療科",
    "anaesthetist": "anasthesist anaesthesist anesthesiste anestesista anestesiologo anestesiologista "
    "anesthesioloog anesthesist 麻醉医生",
    "procedure": "eingriff prozedur ops acte geste procedimiento procedura procedimento ingreep "
    "verrichting 手术名称 術式",
    "surgery": "surgery surgical case procedure operation operations op chirurgie intervention operatoire "
    "cirugia intervencion operacion quirurgica intervento operatoria operatorio cirurgia cirurgica "
    "operacao operatie 手术 手術",
    "id": "id",
    "number": "no nr nummer numero num n 编号",
    "code": "code codigo codice",
    "order": "order sequence seq position pos reihenfolge ordre rang orden ordine ordem volgorde "
    "volgnummer 台次",
    "session": "session sitzung vacation sesion seduta sessao sessie",
    "unit": "unit suite block bloc area complex",
    "site": "site campus location facility building standort etablissement sede centro presidio unidade "
    "locatie vestiging 院区",
    # Words that add nothing.
    "": "1 of the list hospital name decimal hhmm hmm hh mm seconds secs sec dezimal der des de du d l la "
    "le en nom del nombre di della dell nome da do em van naam principal principale primer primo erster "
    "hoofd",
}
# The column for each set of concepts, the most telling first. A `?` marks one that may be absent.
HEADERS = {
    "case_id": ("surgery id", "surgery number"),
    "surgery_date": ("date surgery? planned? session?", "day surgery? planned?"),
    "scheduled_start": ("planned start time? date? surgery? room?", "planned time date? surgery?"),
    "scheduled_end": ("planned end time? date? surgery? room?",),
    "planned_minutes": (
        "planned length surgery? time? minutes? hours?",
        "planned minutes surgery? time?",
        "planned hours surgery? time?",
    ),
    "surgeon": ("surgeon number? id?", "doctor"),
    "room": ("room surgery? planned? number? id?",),
    "service": ("service",),
    "anaesthetist": ("anaesthetist doctor?",),
    "procedure": ("procedure code", "surgery code", "procedure planned?", "surgery planned?"),
    "actual_start": ("actual start time? date? surgery? room?",),
    "actual_end": ("actual end time? date? surgery? room?",),
    "actual_minutes": ("actual length surgery? minutes? hours?", "actual minutes surgery?"),
    "list_order": ("order surgery? number? session?", "number"),
    "site": ("site surgery? code?", "unit surgery? room?"),
}
# Headers that do not say whether their times are planned or actual.
NEUTRAL = {
    "scheduled_start": ("start time? date? surgery?", "time date? surgery?", "session start time? planned?"),
    "scheduled_end": ("end time? date? surgery?",),
    "planned_minutes": ("length surgery? time? minutes? hours?", "minutes surgery? time?", "hours surgery?"),
}

_PARTS = {
    "hours": re.compile(rf"\b(?:{WORDS['hours'].replace(' ', '|')}|hh)\b|hours$|hrs$"),
    "minutes": re.compile(rf"\b(?:{WORDS['minutes'].replace(' ', '|')}|mm|m)\b(?<![ap]\.m)|minutes$|mins?$"),
    "other": re.compile(
        r"\b(?:units?|uom|am ?/? ?pm|suffix|prefix|initials?|(?:first|given|fore|last|family|sur) ?name)\b"
    ),
}
_CONCEPTS = {header_key(word): concept for concept, words in WORDS.items() for word in words.split()}
_LONGEST = max(map(len, _CONCEPTS))


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """The key of a header without its word for a part of a value, and which part that is, or ""."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header[:200]))
    for part, pattern in _PARTS.items():
        if pattern.search(text):
            return header_key(pattern.sub("", text)), part
    return header_key(text), ""


@lru_cache(maxsize=4096)
def concepts(key: str) -> frozenset[str]:
    """What a header's key says, split into the fewest known words. Empty if any part is unknown."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(key), 80) + 1):
        starts = [
            at for at in range(max(end - _LONGEST, 0), end) if at in splits and key[at:end] in _CONCEPTS
        ]
        if starts:
            start = min(starts, key=lambda at: len(splits[at]))
            splits[end] = [*splits[start], key[start:end]]
    words = splits.get(len(key), [])
    said = {_CONCEPTS[word] for word in words} - {""}
    # The "in" of "length in hours" is no start.
    return frozenset(said - {"start"} if "in" in words and said & {"minutes", "hours"} else said)


def look_up(key: str, table: dict[str, tuple[str, ...]]) -> tuple[str, int] | None:
    """The column that the header means, and the rank of its form."""
    said = concepts(key)
    for column, forms in table.items() if said else ():
        for rank, form in enumerate(forms):
            needed = {concept for concept in form.split() if not concept.endswith("?")}
            if needed <= said <= set(form.replace("?", "").split()):
                return column, rank
    return None
