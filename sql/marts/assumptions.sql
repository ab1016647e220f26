-- One row for each thing that orsched assumed, and for each rule that names something unknown.
-- Grain: hospital, source_file, topic, assumption
-- source_file: The extract or rota concerned; NULL when it concerns the whole hospital.
-- topic: What it is about. Warnings have the topic `warning`, or `rules` if they are about rules.
-- assumption: What was assumed, in a sentence.
SELECT hospital, source_file, topic, assumption FROM stg_assumptions
UNION DISTINCT
SELECT hospital, source_file, topic, assumption FROM stg_rota_notes
UNION DISTINCT
SELECT hospital, source_file, 'warning' AS topic, warning AS assumption FROM stg_warnings
UNION DISTINCT
SELECT hospital, NULL AS source_file, 'rules' AS topic, warning AS assumption FROM rule_warnings
UNION DISTINCT
SELECT hospital, NULL AS source_file, 'rota' AS topic, unnest(notes) AS assumption FROM reviewed_rotas
UNION DISTINCT
SELECT
    hospital,
    NULL AS source_file,
    'pace' AS topic,
    format(
        'Learnt from actual times: turnover really takes {} minutes, against {} as planned, and first cases '
        || 'start {} minutes late. Each day is judged by what was known when it was planned.',
        turnover_minutes + arg_max(extra_turnover, surgery_date), turnover_minutes,
        arg_max(first_case_lateness, surgery_date)
    ) AS assumption
FROM day_paces
INNER JOIN stg_hospitals USING (hospital)
GROUP BY hospital, turnover_minutes
ORDER BY ALL
