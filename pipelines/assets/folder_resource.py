"""The resource through which every asset finds its data folder."""

from pathlib import Path

import dagster as dg

from pipelines.common.folder import DataFolder
from pipelines.settings import Settings, load_settings


class DataFolderResource(dg.ConfigurableResource):
    """`workers` and `dask_scheduler` override the settings' `[run]` table."""

    dir: str
    workers: int | None = None
    dask_scheduler: str | None = None

    @property
    def folder(self) -> DataFolder:
        return DataFolder(Path(self.dir))

    def settings(self) -> Settings:
        """Read afresh for each step, so that an edit needs no restart."""
        return load_settings(self.folder.settings).run_with(self.workers, self.dask_scheduler)
