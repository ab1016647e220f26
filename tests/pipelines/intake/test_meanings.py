"""What a column means, from its header and all its values."""

import random
from datetime import datetime

import pytest

from tests.pipelines.intake.desk import delimited, read, table, xlsx
from tests.pipelines.intake.lists import DAY, HEADER, NEXT, planned, refusal, said


def lengths(header, written, settings=""):
    rows = [[DAY, f"R{room}", "08:00", length] for room, length in enumerate(written.split())]
    content = delimited([["Date", "Room", "Planned Start", header], *rows])
    return read(content, "planned_minutes", settings=f'{settings}\ncolumns.planned_minutes = "{header}"')


def one_list(*slots, header=HEADER):
    return header, *(f"{DAY},A,Ash,{slot}" for slot in slots)


def times(*slots, header=HEADER, settings=""):
    return ", ".join(case[3:-6] for case in planned(*one_list(*slots, header=header), settings=settings))


@pytest.mark.parametrize(
    ("header", "written", "minutes"),
    [
        ("Length HHMM", "0145 0030 1000", [105, 30, 600]),
        ("Length (hh:mm)", "145 30 1:15", [105, 30, 75]),
        ("Length (hh:mm)", "90 75 120", [90, 75, 120]),
        ("Length", "0130 0200 0045", [90, 120, 45]),
        ("Length", "0120 0150 0045", [120, 150, 45]),
        ("Length", "0130 0090 0045", [130, 90, 45]),
        ("Length", "130 45 120", [130, 45, 120]),
        ("Minutes", "100 130 200 230", [100, 130, 200, 230]),
        ("Length (h.mm)", "1.3 0.5 2", [90, 50, 120]),
        ("Hours", "1.30 0.45 2.15", [90, 45, 135]),
        ("Hours", "1.25 0.5 1.67", [75, 30, 100]),
        ("Hours", "1.2 0.8 2.3", [72, 48, 138]),
        ("Durée (heures)", "1,5 2", [90, 120]),
        ("Duur in uren", "1 2", [60, 120]),
        ("Length", "1.5 0.75 2", [90, 45, 120]),
        ("Length", "1:30 2 0:45", [90, 120, 45]),
        ("Length", "1,080 90 1.200", [1080, 90, 1200]),
        ("Length", "1,080", [1080]),
        ("Length", "0.0625 0.125", [90, 180]),
        ("Length", "5400 3600 2700", [90, 60, 45]),
        ("Length (sec)", "900 1200", [15, 20]),
    ],
)
def test_lengths(header, written, minutes):
    assert lengths(header, written) == minutes


@pytest.mark.parametrize(
    ("header", "written", "form", "minutes"),
    [
        ("Hours", "1.2 2.4", "hours.minutes", [80, 160]),
        ("Length", "1 2 3", "hours", [60, 120, 180]),
        ("Length", "130 100 200 45", "hhmm", [90, 60, 120, 45]),
        ("Length", "0110 0040", "minutes", [110, 40]),
    ],
)
def test_lengths_that_the_file_leaves_open_need_the_setting(header, written, form, minutes):
    with pytest.raises(Exception, match=rf'in "{header}" may be .*"{form}".* Set length_format'):
        lengths(header, written)
    assert lengths(header, written, f'length_format = "{form}"') == minutes


def test_the_next_start_can_settle_a_length():
    assert times("08:00,130", "09:45,100", "11:00,200") == "08:00 90, 09:45 60, 11:00 120"


@pytest.mark.parametrize(
    ("slots", "expected"),
    [
        (("8.3,60", "10,60", "13.05,60"), "08:30 60, 10:00 60, 13:05 60"),
        (('"8,25",60', '"9,75",60', "13,60"), "08:15 60, 09:45 60, 13:00 60"),
        (("08.50,30", "10.25,30"), "08:50 30, 10:25 30"),
        (("8.5,90", "10,60"), "08:30 90, 10:00 60"),
        (("8,60", "13,60"), "08:00 60, 13:00 60"),
        (("9.30,60", "1.30,60"), "09:30 60, 13:30 60"),
        (("11:00,60", "12:30,30", "2:00,60", "6:15,60"), "11:00 60, 12:30 30, 14:00 60, 18:15 60"),
        (("09:00,60", "01:30,60"), "09:00 60, 13:30 60"),
        (("9:00,60", "1:00 pm,60", "2:30,60"), "09:00 60, 13:00 60, 14:30 60"),
        (("6:30,60", "9:00,60"), "06:30 60, 09:00 60"),
        (("2:00,60", "9:00,60", "14:00,60"), "02:00 60, 09:00 60, 14:00 60"),
        (("02:00,60", "09:00,60"), "02:00 60, 09:00 60"),
    ],
)
def test_starts(slots, expected):
    assert times(*slots) == expected


@pytest.mark.parametrize(
    ("slots", "form", "expected"),
    [
        (("8.5,30", "11,30"), "decimal-hours", "08:30 30, 11:00 30"),
        (("2:00,30", "9:00,30"), "12-hour", "14:00 30, 09:00 30"),
    ],
)
def test_starts_that_the_file_leaves_open_need_the_setting(slots, form, expected):
    assert f'time_format = "24-hour" or "{form}"' in refusal(*one_list(*slots))
    assert times(*slots, settings=f'time_format = "{form}"') == expected


def test_ends_and_actual_times_follow_a_12_hour_clock():
    header = "Date,Room,Surgeon,Planned Start,Planned End,Wheels In,Wheels Out"
    content = "\n".join(one_list("11:30,1:00,11:25,1:20", "1:30,7:15,1:40,7:00", header=header)).encode()
    assert read(content, "planned_minutes", "actual_minutes") == [(90, 115), (345, 320)]


@pytest.mark.parametrize(
    "slot",
    [
        "11:30-13:00",
        "11:30 \u2013 13:00",
        "1130-1300",
        "11.30-13.00",
        "11h30 à 13h",
        "11:30 to 1:00 pm",
        "11:30-1:00",
        "11:30am-1pm",
        "11:30 bis 13:00 Uhr",
    ],
)
def test_a_start_and_an_end_in_one_cell(slot):
    assert times(slot, header="Date,Room,Surgeon,Time") == "11:30 90"


def test_an_offset_is_no_range():
    content = table(scheduled_start=[f"{DAY} 02:00-05:00", f"{DAY} 08:00 - 09:00"], surgery_date=["", ""])
    assert [start.hour for start in read(content, "scheduled_start", settings='timezone = "UTC"')] == [7, 8]


@pytest.mark.parametrize(
    "written",
    [
        "2026年4月14日",
        "2026年04月14日(火)",
        "2026年4月14日 星期二",
        "2026년 4월 14일",
        "Dienstag, den 14. April 2026",
        "Di., 14.04.2026",
        "mardi 14 avril 2026",
        "mar. 14 avr. 2026",
        "martes, 14 de abril de 2026",
        "martedì 14 aprile 2026",
        "terça-feira, 14 de abril de 2026",
        "dinsdag 14 april 2026",
        "14 kwietnia 2026",
        "14/04/2026 (Tue)",
        "14/04/2026 Tuesday",
    ],
)
def test_dates_in_other_languages(written):
    assert read(table(surgery_date=[written]), "scheduled_start") == [datetime(2026, 4, 14, 7, 30)]
    assert read(table(surgery_date=[""], scheduled_start=[f"{written} 07:30"]), "scheduled_start") == [
        datetime(2026, 4, 14, 7, 30)
    ]


def test_a_weekday_settles_the_order_of_day_and_month():
    assert read(table(surgery_date=["Fri 03/04/2026"]), "scheduled_start") == [datetime(2026, 4, 3, 7, 30)]


@pytest.mark.parametrize(
    "header",
    [
        "OP-Datum;OP-Saal;1. Operateur;Geplanter Beginn;Geplante Dauer (Min.)",
        "Tag;Saal;Chirurg;Uhrzeit;OP-Dauer",
        "Date d'intervention;Salle d'opération;Chirurgien;Heure de début prévue;Durée prévue",
        "Jour;Salle;Praticien;Heure;Temps prévu",
        "Fecha de cirugía;Quirófano;Cirujano principal;Hora de inicio;Duración (minutos)",
        "Data intervento;Sala operatoria;Primo operatore;Ora inizio;Durata prevista",
        "Data da cirurgia;Sala;Cirurgião;Horário;Duração estimada",
        "Operatiedatum;OK;Specialist;Geplande starttijd;Geplande duur",
        "手術日;手術室;執刀医;開始時刻;所要時間",
    ],
)
def test_headers_in_other_languages(header):
    assert planned(header, f"{DAY};2;Ash;08:00;90") == ["14 08:00 90 2 Ash"]


def test_recorded_times_are_known_in_other_languages_too():
    assert "planned or actual" in refusal("Datum;Saal;Beginn;Ende;Ist-Beginn", f"{DAY};2;08:00;09:00;08:10")
    both = "Date;Salle;Début prévu;Fin prévue;Début réel;Fin réelle", f"{DAY};2;08:00;09:00;08:10;09:30"
    assert read("\n".join(both).encode(), "planned_minutes", "actual_minutes") == [(60, 80)]


def test_a_foreign_word_counts_only_over_fitting_values():
    assert planned("Tag,Room,Planned Start,Planned Duration", f"red,A,{DAY} 08:00,30") == [
        "14 08:00 30 A None"
    ]


@pytest.mark.parametrize(
    ("header", "values", "kept"),
    [
        ("Result", ["Done", "Cancelled - no bed", "Done"], [8, 10]),
        ("Zustand", ["geplant", "", "abgesagt"], [8, 9]),
        ("Flag", ["", "", "CANCELLED"], [8, 9]),
        ("Annulé", ["non", "oui", "non"], [8, 10]),
        ("Tipo", ["Urgente", "Programada", "Programada"], [9, 10]),
        ("Notfall", ["", "x", ""], [8, 10]),
        ("Elective?", ["Y", "Y", "N"], [8, 9]),
        ("Status", ["Elective", "Emergency", "Elective"], [8, 10]),
        ("Class", ["Day case", "Emergency admission", "Inpatient"], [8, 10]),
        ("Type", ["EL", "EL", "EM"], [8, 9]),
        ("Cancellation reason", ["", "No bed", "n/a"], [8, 10]),
        ("Procedure", ["CANCELLED - hip", "Knee", "Hip"], [9, 10]),
        ("Notes", ["latex allergy", "Cancelled", ""], [8, 10]),
        ("Initials", ["EM", "JS", "AB"], [8, 9, 10]),
        ("Team", ["Trauma", "Trauma", "Trauma"], [8, 9, 10]),
        ("Consent", ["Completed", "Cancelled", "Completed"], [8, 9, 10]),
        ("Fasting", ["Y", "N", "Y"], [8, 9, 10]),
    ],
)
def test_columns_that_keep_a_case_from_being_planned(header, values, kept):
    slots = (f"{hour:02}:00,30,{value}" for hour, value in enumerate(values, 8))
    assert times(*slots, header=f"{HEADER},{header}") == ", ".join(f"{hour:02}:00 30" for hour in kept)


def test_a_column_of_remarks_that_speaks_of_cancelling_is_named_and_not_quoted():
    slots = "08:00,30,Zelda is diabetic", "09:00,30,cancelled by Zelda", "10:00,30,left side"
    warning = said(*one_list(*slots, header=f"{HEADER},Notes"))
    assert '"Notes" seems to mark some cases as cancelled' in warning
    assert "Zelda" not in warning
    assert "Notes" not in said(*one_list(*slots, header=f"{HEADER},Notes"), settings='columns.status = ""')


@pytest.mark.parametrize("header", ["Standort", "Unit", "Where"])
def test_rooms_of_one_name_at_two_sites_are_two_rooms(header):
    rows = f"East,{DAY},1,Ash,08:00,60", f"West,{DAY},1,Elm,08:30,60", f"West,{DAY},2,Oak,08:00,60"
    content = "\n".join([f"{header},{HEADER}", *rows]).encode()
    west = ["West 1", "West 2"]
    assert read(content, "room", "allowed_rooms") == [
        ("East 1", ["East 1"]),
        ("West 1", west),
        ("West 2", west),
    ]
    assert read(content, "room", settings='columns.site = ""') == ["1", "1", "2"]


def test_a_site_on_the_body_is_no_site():
    rows = f"Knee,{DAY},1,Ash,08:00,60", f"Hip,{DAY},1,Ash,09:30,60", f"Knee,{NEXT},1,Ash,08:00,60"
    assert "Site" not in said(f"Site,{HEADER}", *rows)
    assert {case.split()[3] for case in planned(f"Site,{HEADER}", *rows)} == {"1"}


@pytest.mark.parametrize("seed", range(40))
def test_a_random_list_reads_the_same_in_any_notation(seed):
    rng = random.Random(seed)
    clock = rng.choice(
        [
            lambda minute: f"{minute // 60 % 12 or 12}:{minute % 60:02}",
            lambda minute: minute / 60,
            lambda minute: minute // 60 + minute % 60 / 100,
        ]
    )
    header, length = rng.choice(
        [
            ("Duration", lambda minutes: f"{minutes // 60:02}{minutes % 60:02}"),
            ("Duration", lambda minutes: minutes / 60),
            ("Duration (hours)", lambda minutes: minutes // 60 + minutes % 60 / 100),
            ("Duration", lambda minutes: minutes),
        ]
    )
    rows, expected = [], []
    for room in "ABC":
        start = rng.choice([450, 480, 510])
        while start < 1000:
            minutes = rng.randrange(30, 200, 15)
            rows.append([DAY, room, room * 2, clock(start), length(minutes)])
            expected.append(f"14 {start // 60:02}:{start % 60:02} {minutes} {room} {room * 2}")
            start += minutes + rng.choice([0, 15])
    assert planned(xlsx(List=[["Date", "Room", "Surgeon", "Start", header], *rows])) == expected


def split_lengths(headers, *lengths):
    rows = (f"{DAY},R{n},Ash,08:00,{length}" for n, length in enumerate(lengths))
    return f"Date,Room,Surgeon,Planned Start,{headers}", *rows


@pytest.mark.parametrize(
    ("headers", "settings"),
    [
        ("plannedHours,plannedMinutes", ""),
        ("Duration (h),Duration (min)", ""),
        ("Hours,Minutes", ""),
        ("Dauer Std,Dauer Min", ""),
        ("slot_hrs,slot_mins", 'columns.planned_minutes = "slot_mins"'),
        ("slothours,slotminutes", 'columns.planned_minutes = "slothours"'),
    ],
)
def test_a_length_split_into_hours_and_minutes(headers, settings):
    lines = split_lengths(headers, "1,15", "2,", ",40", "0,50", "3,0")
    assert [case.split()[2] for case in planned(*lines, settings=settings)] == [
        "75",
        "120",
        "40",
        "50",
        "180",
    ]
    assert "as the parts of one length" in said(*lines, settings=settings)


def test_one_length_in_two_units_is_not_added_and_two_lengths_are_asked_about():
    headers = "Duration Hours,Duration Minutes"
    twice = split_lengths(headers, "1.5,90", "0.75,45", "2,120")
    assert [case.split()[2] for case in planned(*twice)] == ["90", "45", "120"]
    unlike = split_lengths(headers, "4,90", "1,200")
    assert "may be the parts of one length, or two lengths" in refusal(*unlike)
    assert [case.split()[2] for case in planned(*unlike, settings='length_format = "minutes"')] == [
        "90",
        "200",
    ]


@pytest.mark.parametrize(
    ("header", "whole"),
    [
        ("Planned Duration Unit", "Planned Duration"),
        ("UOM", "Planned Duration"),
        ("Planned Start AM/PM", "Planned Start"),
        ("SurgeonFirstName", "Surgeon"),
        ("Room Suffix", "Room"),
        ("Turnover Minutes", None),
        ("Patient First Name", None),
    ],
)
def test_an_unread_column_that_looks_like_part_of_a_read_one_is_asked_about(header, whole):
    notes = said(f"{HEADER},{header}", f"{DAY},A,Ash,08:00,60,x")
    assert f'"{header}" looks like a part of "{whole}"' in notes if whole else "looks like" not in notes
