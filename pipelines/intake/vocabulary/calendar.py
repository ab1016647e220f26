"""The names of months and weekdays, from the Unicode CLDR by way of babel."""

from functools import cache, lru_cache

from pipelines.intake.vocabulary.keys import plain, words_of

# Where a short form could be either of two months, the first group decides.
_LANGUAGES = ("en", "de", "de_AT", "fr", "es", "it", "pt", "nl"), ("sv", "da", "nb", "fi", "pl", "cs", "ro")
_OTHER_SCRIPTS = ("zh", "ja", "ko")


@lru_cache(maxsize=4096)
def month_number(word: str) -> int | None:
    """For a plain name, or the first three or more letters of one."""
    for languages in _LANGUAGES if len(word) >= 3 else ():
        if months := {number for name, number in _names("months", languages) if name.startswith(word)}:
            return months.pop() if len(months) == 1 else None
    return None


@lru_cache(maxsize=4096)
def weekday_numbers(word: str) -> frozenset[int]:
    """The days that a plain word may name, with 0 for Monday. "Do" is a Thursday or a Sunday."""
    names = _names("days", (*_LANGUAGES[0], *_LANGUAGES[1], *_OTHER_SCRIPTS))
    return frozenset(day for name, day in names if name == word or (len(word) > 2 and name.startswith(word)))


def weekdays_in(text: str) -> frozenset[int]:
    named = (weekday_numbers(word) for word in words_of(text) if word.isalpha() and not month_number(word))
    return frozenset[int]().union(*named)


@cache
def _names(kind: str, languages: tuple[str, ...]) -> frozenset[tuple[str, int]]:
    from babel import Locale

    return frozenset(
        (plain(name).rstrip(".").partition("-")[0], number)
        for language in languages
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in getattr(Locale.parse(language), kind)[context][width].items()
    )
