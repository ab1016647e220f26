"""Turns a file's bytes into rows of text, whatever its format. The content decides, not the name."""

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.sheet import Sheet
from pipelines.intake.read.formats.delimited import text_sheets
from pipelines.intake.read.formats.parquet import parquet_sheets
from pipelines.intake.read.formats.workbook import XLS_MARK, XLSX_MARK, workbook_sheets
from pipelines.intake.sources.hl7.frames import holds_messages
from pipelines.settings.extract import ExtractSettings


def open_sheets(content: bytes, settings: ExtractSettings) -> list[Sheet]:
    """The grids that may hold the cases: a workbook's sheets, or a text split by each likely delimiter."""
    if not content:
        raise UnreadableFile("the file is empty")
    if content.startswith((XLSX_MARK, XLS_MARK)):
        return workbook_sheets(content, settings.sheet)
    if content.startswith(b"PAR1"):
        return parquet_sheets(content)
    if holds_messages(content):
        raise UnreadableFile("it holds HL7 messages, not a table")
    return text_sheets(content, settings.encoding)
