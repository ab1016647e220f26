-- One row: what wrote this warehouse.
-- format_version: The version of the data folder's format.
-- orsched_version: The version of orsched.
SELECT
    getvariable('format_version') AS format_version,
    getvariable('orsched_version') AS orsched_version
