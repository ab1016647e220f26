import pytest

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.read.cells import TOO_LONG, WHOLE
from pipelines.intake.read.side_table import read_side_table, unused_columns
from pipelines.settings.extract import ExtractSettings

PATTERNS = {"room": "", "owner": "blockholder", "weekday": "day", "date": ""}
NEEDS = [["room"], ["weekday", "date"]]


def read(text):
    return read_side_table(text.encode(), PATTERNS, NEEDS, ExtractSettings())


def test_the_headers_are_found_under_a_title_and_other_columns_are_set_apart():
    cells = read("Rota 2025\n\nPatient;Theatre;Day;Block holder\nAda;OR 1;Mon;Eyes\n;;;\nBo;OR 2;Tue;n/a\n")
    assert {name: [column.text(0), column.text(1)] for name, column in cells.columns.items()} == {
        "room": ["OR 1", "OR 2"],
        "weekday": ["Mon", "Tue"],
        "owner": ["Eyes", ""],
        "#1": ["Ada", "Bo"],
    }
    assert [cells.label(name) for name in unused_columns(cells)] == ['"Patient"']
    assert list(cells.lines) == [4, 6]


def test_a_row_with_too_many_cells_is_kept_blank_with_its_line():
    cells = read("room,weekday\nOR 1,Mon\nOR,2,Tue\n")
    assert (list(cells.shapes), cells["room"].text(1), cells.place(1)) == ([WHOLE, TOO_LONG], "", "line 3")


def test_a_missing_column_is_named():
    with pytest.raises(UnreadableFile, match="no column is headed weekday or date"):
        read("room,owner\nOR 1,Eyes\n")
