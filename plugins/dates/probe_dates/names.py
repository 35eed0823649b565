"""The names of months and weekdays, from Babel. It is imported only once a name is wanted."""

from functools import cache

LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl", "sv", "da", "pl", "tr", "ru")
MONTH_FIELDS = ("B", "b", "OB", "Ob")


@cache
def month_names(language: str, field: str) -> tuple[str, ...]:
    """Some languages decline the name in a date: Polish has "5 stycznia", but "styczeń"."""
    from babel import Locale

    context = "stand-alone" if field.startswith("O") else "format"
    names = Locale(language).months[context]["wide" if field.endswith("B") else "abbreviated"]
    return tuple(names[month] for month in range(1, 13))


@cache
def weekday_names(language: str, width: str) -> tuple[str, ...]:
    from babel import Locale

    names = Locale(language).days["format"][width]
    return tuple(names[day] for day in range(7))


@cache
def _months_by_name(language: str) -> dict[str, int]:
    months = {"sept": 9} if language == "en" else {}
    for field in MONTH_FIELDS:
        names = month_names(language, field)
        months |= {_folded(name).rstrip("."): month for month, name in enumerate(names, 1)}
    return months


def month_named(word: str, languages: tuple[str, ...]) -> int | None:
    months = (_months_by_name(language).get(_folded(word)) for language in languages)
    return next(filter(None, months), None)


def has_name(text: str, language: str) -> bool:
    """Whether it may have the name of a month or a weekday, in some form."""
    names = [*_months_by_name(language), *weekday_names(language, "short")]
    names += [*weekday_names(language, "abbreviated"), *weekday_names(language, "wide")]
    folded = _folded(text)
    return any(_folded(name) in folded for name in names)


def in_capitals(name: str, language: str) -> str:
    """Turkish keeps the dot on a capital i."""
    return (name.replace("i", "\u0130") if language == "tr" else name).upper()


def _folded(word: str) -> str:
    """Turkish pairs its dotted and dotless i with other capitals than Python does."""
    return word.replace("\u0130", "i").lower().replace("\u0131", "i")
