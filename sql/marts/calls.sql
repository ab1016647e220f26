-- One row per surgeon who is asked about a day: one whose cases a followed plan moves, or whose answer was
-- recorded in the planner. An answer reaches this table with the next run or acceptance.
-- Grain: hospital, surgery_date, surgeon
-- answer: `agreed` or `refused`; NULL while the surgeon has not answered.
-- answered_at: When the answer was recorded; NULL where a release that did not note it stored the answer.
-- recorded_by: Who recorded it, where the planner knew their name.
-- cases_moved: The surgeon's cases that the followed plan moves.
-- is_as_agreed: For a surgeon who agreed, whether the day's plan has the list where it was agreed. It is
--   false while the agreed plan is only a draft, and when the list has moved since.
-- is_followed: Whether the day's plan is recommended or accepted.
WITH lists AS (
    SELECT
        hospital, surgery_date, surgeon,
        count_if(is_followed AND (new_room != booked_room OR new_start != booked_start)) AS cases_moved
    FROM planned_cases
    INNER JOIN int_followed USING (hospital, surgery_date)
    GROUP BY ALL
),

agreed_places AS (
    SELECT hospital, surgery_date, surgeon, unnest(places) AS place
    FROM answers
    WHERE answer = 'agreed'
),

agreements AS (
    SELECT
        hospital, surgery_date, agreed_places.surgeon,
        bool_and(new_room = place['room'] AND new_start = place['start']) AS is_as_agreed
    FROM agreed_places
    INNER JOIN planned_cases USING (hospital, surgery_date)
    WHERE case_id = place['case_id']
    GROUP BY ALL
)

SELECT
    hospital, surgery_date, surgeon, answer, answered_at, recorded_by,
    coalesce(lists.cases_moved, 0)::INTEGER AS cases_moved,
    is_as_agreed,
    coalesce(int_plans.is_followed, FALSE) AS is_followed
FROM (SELECT * FROM lists WHERE cases_moved > 0) AS lists
FULL JOIN answers USING (hospital, surgery_date, surgeon)
LEFT JOIN agreements USING (hospital, surgery_date, surgeon)
LEFT JOIN int_plans USING (hospital, surgery_date)
ORDER BY hospital, surgery_date, surgeon
