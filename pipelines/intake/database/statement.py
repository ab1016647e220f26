"""The user's query, with `:since` as its one parameter."""

import re
from datetime import date

from sqlalchemy import Date, TextClause, bindparam, text

_QUOTED_OR_SINCE = re.compile(
    r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|(?P<since>(?<![:\w]):since\b)""", re.DOTALL
)
_LIKE_A_PARAMETER = re.compile(r"(?<![:\w$\\])(?=:[\w$]+(?![:\w$]))")


def uses_since(query: str) -> bool:
    return any(match["since"] for match in _QUOTED_OR_SINCE.finditer(query))


def statement(query: str, since: date) -> TextClause:
    """SQLAlchemy alone would see a parameter in ':30' or in a comment, and none in `:since::date`."""

    def spell(match: re.Match[str]) -> str:
        if match["since"]:
            return "(:since)" if query.startswith("::", match.end()) else ":since"
        return _LIKE_A_PARAMETER.sub(r"\\", match[0])

    clause = text(_QUOTED_OR_SINCE.sub(spell, query).strip().rstrip(";"))
    return clause.bindparams(bindparam("since", since, Date)) if uses_since(query) else clause
