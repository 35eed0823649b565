"""What a plugin imports from Probe, beside the Python API.

`plugin.pyi` lists the names, and `docs/plugin-reference.md` and `docs/strategies.md` describe them.
Each is imported on first use, so that a plugin pays only for its own.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("probe_core", __file__)
