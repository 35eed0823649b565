"""Compiled functions, loaded from the cache without importing Numba, which takes 0.2 s."""

from __future__ import annotations

import ctypes
import functools
import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from threading import Lock
from types import FunctionType
from typing import Any, cast

import llvmlite
import numpy as np
from llvmlite import binding

from probe_core.errors import Refusal
from probe_core.evaluator.cache import Cache
from probe_core.evaluator.fingerprint import fingerprint
from probe_core.evaluator.meter import Meter

Compiled = Callable[..., int]
"""Takes integers, and arrays where the function has a `Pointer`. Other threads run meanwhile."""


# An array's address is the first field of its C structure. `array.ctypes` takes ten times as long.
_DATA = object.__basicsize__
_word_at = ctypes.c_int64.from_address

_PROCESSOR_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")
"""Numba reads these once for the whole process, so the compiler cannot set them aside."""


class CompileError(Refusal):
    """A function is not in the Python that kernels may use."""

    def __init__(self, function: str, why: str) -> None:
        super().__init__(f"{function} does not compile: {why}")
        self.why = why


class Linker:
    def __init__(self, meter: Meter, cache: Cache | None = None) -> None:
        self._meter = meter
        self._routines: dict[Callable[..., int], Compiled] = {}
        self._cache = cache or Cache()

    def __getitem__(self, function: Callable[..., int]) -> Compiled:
        if function not in self._routines:
            self._routines[function] = self._load(cast(FunctionType, function))
        return self._routines[function]

    def _load(self, function: FunctionType) -> Compiled:
        key, engine = key_of(function), _engine()
        symbol = key or f"probe_{os.urandom(16).hex()}"
        if not (address := engine.find(symbol)):
            if not (code := key and self._cache.load(symbol)):
                code = self._compile(function, symbol)
                if key:
                    self._cache.save(symbol, code)
            address = engine.add(symbol, code)
        native = ctypes.CFUNCTYPE(*[ctypes.c_int64] * (1 + function.__code__.co_argcount))(address)
        native.engine = engine  # type: ignore[attr-defined]  # the code lives as long as it does

        def routine(*arguments: Any) -> int:
            words = [_word_at(id(a) + _DATA) if type(a) is np.ndarray else a for a in arguments]
            result: int = native(*words)
            return result

        return routine

    def _compile(self, function: FunctionType, symbol: str) -> bytes:
        with self._meter.compiling():
            try:
                from probe_core.evaluator.compiler import KernelError, compile_function
            except ValueError as error:
                raise Refusal(f"Numba refuses one of its NUMBA_* settings: {error}") from None
            try:
                return compile_function(function, symbol, _target())
            except KernelError as error:
                raise CompileError(function.__qualname__, str(error)) from None


def key_of(function: Callable[..., int]) -> str | None:
    """Its name in the cache, if it can have one."""
    digest = fingerprint(cast(FunctionType, function), _platform())
    return digest and f"probe_{digest}"


class _Engine:
    """The machine code in this process. Linking it takes longer than a small problem does."""

    def __init__(self) -> None:
        self._jit = binding.create_mcjit_compiler(binding.parse_assembly(""), _target())
        self._lock = Lock()

    def find(self, symbol: str) -> int:
        with self._lock:
            return int(self._jit.get_function_address(symbol))

    def add(self, symbol: str, code: bytes) -> int:
        with self._lock:
            if not self._jit.get_function_address(symbol):
                self._jit.add_object_file(binding.ObjectFileRef.from_data(code))
                self._jit.finalize_object()
            return int(self._jit.get_function_address(symbol))


_engine = functools.cache(_Engine)


def _target() -> Any:
    processor, features = _host()  # which also registers the target
    return binding.Target.from_default_triple().create_target_machine(
        processor, features, opt=3, codemodel="jitdefault", jit=True
    )


@functools.cache
def _platform() -> str:
    """All that shapes the code besides the function, our own machine forms included."""
    parts: list[Any] = [*_host(), llvmlite.__version__, np.__version__]
    parts += map(os.environ.get, _PROCESSOR_SETTINGS)
    numba = getattr(find_spec("numba"), "origin", None) or ""  # its metadata takes long to read
    for beside, name in ((__file__, "compiler.py"), (numba, "_version.py")):
        with suppress(OSError), open(os.path.join(os.path.dirname(beside), name), "rb") as file:
            parts.append(zlib.crc32(file.read()))
    return repr(parts)


@functools.cache
def _host() -> tuple[str, str]:
    """The processor, and its features."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    with suppress(RuntimeError):
        return binding.get_host_cpu_name(), str(binding.get_host_cpu_features().flatten())
    return binding.get_host_cpu_name(), ""
