"""What `workspace.yaml` loads: the definitions of the data folder that `ORSCHED_DIR` names."""

from pipelines.assets.build_definitions import definitions
from pipelines.common.folder import DataFolder

defs = definitions(DataFolder.locate())
