"""What `workspace.yaml` loads: the definitions of the data folder that `ORSCHED_DIR` names."""

from pipelines.assets.build_definitions import definitions
from pipelines.common.folder import DataFolder
from pipelines.common.startup import collect_garbage_rarely

collect_garbage_rarely()
defs = definitions(DataFolder.locate())
