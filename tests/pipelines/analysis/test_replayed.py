from tests.pipelines.analysis.history import Booking, History

DELAYS = "case_id, delay_type, delay_minutes"
BEFORE = "scenario = 'before'"


def test_the_three_types_of_delay():
    history = History().day(
        Booking("A", "s1", "r1", 0, 60, actual=90),
        Booking("B", "s2", "r1", 60, 60, actual=60),
        Booking("C", "s2", "r2", 120, 60, ("r1", 130, 480), began=150, actual=80),
        Booking("D", "s2", "r2", 180, 30, ("r1", 300, 480), began=230, actual=30),
    )
    assert history.select("case_delays", DELAYS, BEFORE) == [("B", 1, 30), ("C", 2, 30), ("D", 3, 50)]
    assert history.rows("case_delays", DELAYS, "scenario = 'after'") == [("B", 1, 30), ("C", 3, 20)]


def test_a_surgeons_own_lateness_is_no_delay_but_holds_up_the_next_case():
    history = History(turnover=10).day(
        Booking("A", "s1", "r1", 0, 60, actual=60, late=25),
        Booking("B", "s2", "r1", 70, 60, actual=60, late=5),
    )
    assert history.select("case_delays", DELAYS, BEFORE) == [("B", 1, 20)]


def test_a_case_cancelled_on_the_day_takes_no_time_and_needs_no_turnover():
    history = History(turnover=10).day(
        Booking("A", "s1", "r1", 0, 60, actual=150),
        Booking("B", "s2", "r1", 70, 60, status="cancelled_on_day"),
        Booking("C", "s3", "r1", 140, 60, actual=60),
    )
    assert history.select("case_delays", DELAYS, BEFORE) == [("C", 1, 20)]


def test_realised_savings_pay_for_the_overtime_that_the_tighter_plan_runs_into():
    history = History().day(
        Booking("A", "s1", "r1", 0, 240, actual=300),
        Booking("B", "s2", "r2", 0, 200, ("r1", 240, 480), actual=220),
        Booking("C", "s3", "r3", 0, 40, ("r1", 440, 480), status="cancelled_on_day"),
    )
    columns = """savings, realised_overtime_minutes_before, realised_overtime_minutes_after, realised_savings,
        realised_utilisation_pct_before, realised_utilisation_pct_after"""
    assert history.select("daily_efficiency", columns) == [(14_400, 0, 40, 13_500, 36.11, 100)]
    used = history.select(
        "efficiency_summary", "metric, mean_before, mean_after", "metric LIKE 'realised%used%'"
    )
    assert used == [
        ("realised_over_used_minutes", 0, 40),
        ("realised_under_used_minutes", 180 + 260 + 480, 0),
    ]


def test_only_days_with_all_their_actual_times_are_replayed():
    def cases(day, first, second, rooms):
        yield Booking(f"{day}a", "s1", "r0", 0, 60, actual=first)
        yield Booking(f"{day}b", "s2", "r0", 60, 60, actual=second)
        for room in range(1, rooms):
            yield Booking(f"{day}{room}", "s3", f"r{room}", 0, 9, ("r0", 200, 480), status="cancelled_on_day")

    history = (
        History()
        .day(*cases(0, 90, 60, 2))
        .day(*cases(1, 90, None, 3), on=1)
        .day(*cases(2, None, None, 4), on=2)
    )
    history.day(Booking("only", "s1", "r0", 0, 60, status="cancelled_on_day"), on=3)
    history.build("daily_efficiency", "case_delays", "efficiency_summary")

    assert history.rows(
        "daily_efficiency", "cases_with_actuals, cases_without_actuals, realised_savings"
    ) == [
        (2, 0, 7200),
        (1, 1, None),
        (0, 2, None),
        (0, 0, None),
    ]
    assert history.rows("case_delays", "DISTINCT case_id") == [("0b",)]
    assert history.rows("efficiency_summary", "metric, days, mean_after", "metric LIKE '%savings'") == [
        ("comparable_savings", 1, 7200),
        ("realised_savings", 1, 7200),
        ("savings", 4, 10_800),
        ("urgent_room_savings", 4, 0),
        ("with_urgent_savings", 4, 10_800),
    ]


def test_days_and_hospitals_do_not_hold_each_other_up():
    history = History("a").day(Booking("1", "s", "r", 0, 60, actual=600))
    history.day(Booking("2", "s", "r", 0, 60, actual=600), on=1)
    History("b", connection=history.db).day(Booking("2", "s", "r", 0, 60, actual=600), on=1)
    assert history.select("case_delays", "*") == []


def test_a_patient_with_no_bed_holds_the_room_and_the_case_after():
    history = History().day(
        Booking("A", "s1", "r1", 0, 60, actual=60, recovery=60),
        Booking("B", "s2", "r2", 0, 120, actual=70, recovery=60),
        Booking("C", "s3", "r2", 100, 60, actual=30, recovery=60),
        recovery_beds=1,
    )
    # A has the bed until 120, so B stays 50 minutes. C then ends at 150, and B has recovered by 130.
    assert history.select("case_delays", DELAYS, BEFORE) == [("C", 1, 20)]
    assert history.select("daily_efficiency", "realised_held_minutes_before") == [(50,)]


def test_a_surgeon_allowed_to_overlap_leaves_before_the_case_ends():
    history = History().day(
        Booking("A", "s", "r1", 0, 60, actual=90),
        Booking("B", "s", "r2", 40, 60, actual=60, began=90),
        surgeon_overlap=20,
    )
    assert history.select("case_delays", DELAYS, BEFORE) == [("B", 2, 30)]


def test_a_procedure_is_booked_too_short_only_on_enough_evidence():
    lengths = {"hip": [80] * 10, "eye": [45] * 10, "knee": [80] * 5, "hand": [80, 40] * 6}
    cases = [
        Booking(f"{name} {n}", f"s{name}{n}", "r", 0, 60, actual=actual)
        for name, own in lengths.items()
        for n, actual in enumerate(own)
    ]
    history = History().day(*cases)
    history.db.execute("""
        UPDATE planned_cases SET median_minutes = 60, log_sd = 0.3;
        UPDATE stg_cases SET procedure = split_part(case_id, ' ', 1)""")
    assert history.select("booking_bias", "name, overrun_minutes, verdict") == [
        ("eye", -15, "too long"),
        ("hand", 0, "about right"),
        ("hip", 20, "too short"),
        ("knee", 20, "about right"),
    ]


def test_a_surgeon_who_really_ran_two_rooms_at_once_has_no_overtime_in_the_replay():
    history = History().day(
        Booking("A", "s", "r1", 0, 420, actual=430), Booking("B", "s", "r2", 0, 400, actual=410, began=5)
    )
    columns = "realised_overtime_minutes_before, realised_delay_minutes_before"
    assert history.select("daily_efficiency", columns) == [(0, 0)]


def test_the_record_is_set_beside_the_replay_and_a_gap_between_them_is_flagged():
    def day(second_began):
        cases = Booking("A", "s", "r", 0, 240, actual=250), Booking("B", "s", "r", 240, 240, actual=240)
        cases[1].began = second_began
        columns = """recorded_overtime_minutes, replayed_overtime_minutes, recorded_delay_minutes,
            replayed_delay_minutes, is_apart"""
        return History(shifts=(480,)).day(*cases).select("replay_check", columns)

    assert day(second_began=260) == [(20, 10, 20, 10, False)]
    assert day(second_began=290) == [(50, 10, 50, 10, True)]
