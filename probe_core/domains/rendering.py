"""How a domain's operators and literals are written in another language."""

from attrs import frozen


@frozen
class Rendering:
    """One domain in one language."""
