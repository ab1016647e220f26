-- One row per ingested extract, with the dates of its valid rows. An extract is corrected once a later
-- version of the same file spans all its dates, and its rejected rows are then history.
WITH spans AS (
    SELECT
        extract_id,
        min(surgery_date) AS first_date,
        max(surgery_date) AS last_date,
        count(case_id) > 0 AS has_ids
    FROM stored_rows
    WHERE rejection IS NULL
    GROUP BY extract_id
),

ingested AS (
    SELECT
        stored_extracts.extract_id,
        row_number() OVER (ORDER BY stored_extracts.extract_id) AS arrival,
        stored_extracts.source_file,
        stored_extracts.location,
        stored_extracts.hospital,
        stored_extracts.kind,
        stored_extracts.covers_from,
        spans.first_date,
        spans.last_date,
        coalesce(spans.has_ids, FALSE) AS has_ids
    FROM stored_extracts
    LEFT JOIN spans ON stored_extracts.extract_id = spans.extract_id
    WHERE stored_extracts.state != 'withdrawn'
    QUALIFY stored_extracts.state = 'ingested'
)

SELECT
    ingested.extract_id,
    ingested.arrival,
    ingested.source_file,
    ingested.hospital,
    ingested.kind,
    ingested.covers_from,
    ingested.first_date,
    ingested.last_date,
    ingested.has_ids,
    (
        SELECT min(later.extract_id)
        FROM ingested AS later
        WHERE
            later.location = ingested.location
            AND later.hospital IS NOT DISTINCT FROM ingested.hospital
            AND later.extract_id > ingested.extract_id
            AND later.first_date <= coalesce(ingested.first_date, later.first_date)
            AND later.last_date >= coalesce(ingested.last_date, later.last_date)
    ) AS corrected_by
FROM ingested
