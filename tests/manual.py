"""Reads the examples out of the docs, so that tests run exactly what is documented."""

import re
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (DOCS / page).read_text(), re.DOTALL | re.MULTILINE)
