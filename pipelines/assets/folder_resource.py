"""The resource through which every asset finds its data folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg

from pipelines.assets.abandoned_runs import marked_alive
from pipelines.assets.instance import history_kept_open
from pipelines.common.folder import DataFolder
from pipelines.settings import Settings, load_settings
from pipelines.store.access import locked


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

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        """A run has the folder to itself from its first step to its last. A schedule only looks."""
        if context.run is None:
            yield self
            return
        folder, run_id = self.folder, context.run.run_id
        with marked_alive(folder, run_id), locked(folder), history_kept_open(folder, run_id):
            yield self
