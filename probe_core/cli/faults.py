"""Which exceptions get a short message, since they are no fault of Probe's."""

import os

from probe_core.errors import ProbeError


def cause_of(error: BaseException) -> str | None:
    if isinstance(error, ProbeError):
        return str(error)
    if place := _place_in_plugin(error):
        return f"plugin {place}: {type(error).__name__}: {error}"
    return str(error) if isinstance(error, OSError) else None  # a full disk, say


def _place_in_plugin(error: BaseException) -> str | None:
    """The name, file and line of the last plugin that the error passed through."""
    from traceback import walk_tb

    from probe_core.domains.domain import Domain

    place = None
    for frame, line in walk_tb(error.__traceback__):
        names = frame.f_globals
        if names.get("__name__", "").startswith("probe_core."):
            continue
        if isinstance(domain := names.get("domain"), Domain) or "hookimpl" in names:
            file = os.path.basename(frame.f_code.co_filename)
            name = domain.name if isinstance(domain, Domain) else file.removesuffix(".py")
            place = f"{name} failed at {file}:{line}"
    return place
