"""A database's URL, which comes from the environment, and whose password is never repeated."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote, quote_plus, unquote, unquote_plus

from sqlalchemy import URL, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, NoSuchModuleError

from pipelines.intake.common.errors import UnreadableFile

# Where a driver is installed under another name than it is imported by.
_PACKAGES = {"psycopg2": "psycopg2-binary", "psycopg": "psycopg[binary]", "MySQLdb": "mysqlclient"}
_SECRET_OPTION = re.compile(r"(?i)(?:pass\w*|pwd|secret|token)\s*=\s*(\{.*?\}(?!\})|[^&;]*)")
_ENCODE = "Write any @ in its password as %40"


def open_engine(variable: str) -> Engine:
    """Raises UnreadableFile, without quoting the URL."""
    url = _url(variable)
    try:
        return create_engine(url, poolclass=NullPool, hide_parameters=True)
    except NoSuchModuleError:
        raise UnreadableFile(
            f'SQLAlchemy knows no database "{url.drivername}". Check {variable}, or install that dialect'
        ) from None
    except ImportError as error:
        driver = (error.name or url.get_driver_name()).partition(".")[0]
        if not isinstance(error, ModuleNotFoundError):
            advice = ". Install the system's ODBC library, unixODBC" * ("odbc" in str(error).lower())
            said = str(error).partition("\n")[0]
            raise UnreadableFile(
                f"the database's driver {driver} is installed, but cannot load: {said}{advice}"
            ) from None
        raise UnreadableFile(
            f"the database's driver {driver} is missing. "
            f'Install it beside orsched, with: pip install "{_PACKAGES.get(driver, driver)}"'
        ) from None


def without_password(message: str, variable: str) -> str:
    """The message with stars for the password, however it is spelt, and for any part of it that is a word."""
    written = os.environ.get(variable, "").strip()
    secrets = re.findall(r"://[^:/]*:(.*)@", written)
    for spelling in (written, unquote_plus(written)):
        secrets += [found.strip("{}") for found in _SECRET_OPTION.findall(spelling)]
    plain = {read(secret) for secret in secrets for read in (str, unquote, unquote_plus)}
    spellings = {
        spelt
        for secret in plain
        for spelt in (secret, quote(secret, safe=""), quote_plus(secret), repr(secret)[1:-1])
    }
    # A driver that trips over a space or a quote in the password repeats only a part.
    parts = {rf"\b{part}\b" for secret in plain for part in re.findall(r"\w{4,}", secret)}
    for pattern in [*map(re.escape, sorted(spellings - {""}, key=len, reverse=True)), *parts]:
        message = re.sub(pattern, "***", message, flags=re.IGNORECASE)
    return message


def _url(variable: str) -> URL:
    written = os.environ.get(variable, "").strip()
    if not written:
        raise UnreadableFile(f"the environment variable {variable} is not set. Set it to the database's URL")
    try:
        url = make_url(written)
    except (ArgumentError, ValueError):
        example = "postgresql://user:password@host/database"
        raise UnreadableFile(f"{variable} does not hold a URL such as {example}. {_ENCODE}") from None
    # The rest of such a password would be taken for a host, and sent to a name server.
    is_cut = url.password and ("@" in f"{url.host}{url.database}" or re.search(r"\?\w+=", url.password))
    if is_cut or (url.password and re.search(r"://[^:/]*:[^@]*@[^=]*@", written)):
        raise UnreadableFile(f"the URL in {variable} can be read in two ways. {_ENCODE}")
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername=f"postgresql+{'psycopg' if find_spec('psycopg') else 'psycopg2'}")
    # SQLite would make the file.
    if (
        url.get_backend_name() == "sqlite"
        and "uri" not in url.query
        and not Path(url.database or "").is_file()
    ):
        raise UnreadableFile(f"the SQLite file that {variable} names does not exist")
    return url
