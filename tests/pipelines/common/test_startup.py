import subprocess
import sys

from pipelines.common.startup import deferred_imports
from tests.sites import MONDAY, three_rooms


def test_a_deferred_module_loads_on_first_use_and_leaves_no_stand_in(tmp_path, monkeypatch):
    (tmp_path / "slow_to_load.py").write_text("ANSWER = 42")
    monkeypatch.syspath_prepend(tmp_path)
    with deferred_imports("slow_to_load"):
        import slow_to_load
    assert "slow_to_load" not in sys.modules
    assert slow_to_load.ANSWER == 42
    assert sys.modules.pop("slow_to_load").__file__ == str(tmp_path / "slow_to_load.py")


def test_great_expectations_rejects_rows_without_its_statistics_and_charts(site):
    site.drop("first.csv", [*three_rooms(MONDAY), f"x,{MONDAY},08:00,0,Ash,R1,general"])
    script = f"""
import sys
from pipelines.common.folder import DataFolder
from pipelines.intake.ingest import ingest
from pipelines.settings import Settings
from pipelines.store.access import open_store
folder = DataFolder.locate({str(site.folder.root)!r})
with open_store(folder) as store:
    [result] = ingest(store, folder, Settings())
heavy = {{"great_expectations", "scipy.stats", "altair"}}
print(sum(result.checks.values()), sorted(heavy & set(sys.modules)))
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert output.stdout == "1 ['great_expectations']\n"
