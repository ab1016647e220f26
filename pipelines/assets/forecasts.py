"""The forecasts of case lengths that plans for expected cost are made from."""

import dagster as dg

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.intake import classified_cases
from pipelines.days.staging import stage_cases
from pipelines.forecasting.forward import LITTLE_HISTORY_CASES
from pipelines.store.access import open_store


@dg.asset(deps=[classified_cases], group_name="planning", kinds={"python"})
def case_forecasts(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """Each case's median length and spread, learnt from cases that had ended before its day was planned."""
    with open_store(data_folder.folder) as store:
        stage_cases(store, data_folder.settings())
        [(cases, on_prior)] = store.execute(
            "SELECT count(*), count(*) FILTER (history_cases < ?) FROM case_forecasts", [LITTLE_HISTORY_CASES]
        ).fetchall()
    return dg.MaterializeResult(metadata={"dagster/row_count": cases, "cases_with_little_history": on_prior})
