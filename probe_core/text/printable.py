"""Text that is safe to show on a terminal."""


def printable(text: str) -> str:
    """The text on one line, with all that a terminal would act on written as SMT-LIB escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else f"\\u{{{ord(c):x}}}" for c in text)
