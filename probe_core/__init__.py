"""Probe: small programs from examples or logical specifications.

`__init__.pyi` lists the names of the Python API, and `docs/python-api.md` describes them. Each is
imported on first use, so that a command pays only for its own.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
