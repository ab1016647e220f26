"""What `workspace.yaml` loads: the definitions of the data folder that `ORSCHED_DIR` names."""

from pipelines.assets.catalogue import definitions
from pipelines.folder import DataFolder

defs = definitions(DataFolder.locate())
