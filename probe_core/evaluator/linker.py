"""Compiled functions, loaded from the cache without importing Numba, which takes 0.2 s."""

from __future__ import annotations

import ctypes
import functools
import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from threading import Lock
from types import FunctionType
from typing import Any, cast

import llvmlite
import numpy as np
from llvmlite import binding

from probe_core.errors import ProbeError
from probe_core.evaluator import cache
from probe_core.evaluator.fingerprint import fingerprint
from probe_core.evaluator.meter import Meter

Compiled = Callable[..., int]
"""Takes integers, and arrays where the function has a `Pointer`. Other threads run meanwhile."""


# An array's address is the first field of its C structure. `array.ctypes` takes ten times as long.
_DATA = object.__basicsize__
_word_at = ctypes.c_int64.from_address


class CompileError(ProbeError):
    """A function is not in the Python that kernels may use."""

    def __init__(self, function: str, why: str) -> None:
        super().__init__(f"{function} does not compile: {why}")
        self.why = why


class Linker:
    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._routines: dict[Callable[..., int], Compiled] = {}
        self._cache, self._lock = cache.Cache(), Lock()
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        self._cpu, self._features = binding.get_host_cpu_name(), _host_features()

    def __getitem__(self, function: Callable[..., int]) -> Compiled:
        if function not in self._routines:
            with self._lock:
                if function not in self._routines:
                    self._routines[function] = self._load(cast(FunctionType, function))
        return self._routines[function]

    def _target(self) -> Any:
        return binding.Target.from_default_triple().create_target_machine(
            self._cpu, self._features, opt=3, codemodel="jitdefault", jit=True
        )

    @functools.cached_property
    def _engine(self) -> Any:
        return binding.create_mcjit_compiler(binding.parse_assembly(""), self._target())

    @functools.cached_property
    def _platform(self) -> str:
        """All that shapes the code besides the function, our own machine forms included."""
        parts = [self._cpu, self._features, llvmlite.__version__, np.__version__, _numba_version()]
        compiler = os.path.join(os.path.dirname(__file__), "compiler.py")
        with suppress(OSError), open(compiler, "rb") as file:
            parts.append(zlib.crc32(file.read()))
        return repr(parts)

    def _load(self, function: FunctionType) -> Compiled:
        key = fingerprint(function, self._platform)
        symbol, engine = f"probe_{key or len(self._routines)}", self._engine
        if not engine.get_function_address(symbol):
            if not (code := key and self._cache.load(symbol)):
                code = self._compile(function, symbol)
                if key:
                    self._cache.save(symbol, code)
            engine.add_object_file(binding.ObjectFileRef.from_data(code))
            engine.finalize_object()
        prototype = ctypes.CFUNCTYPE(*[ctypes.c_int64] * (1 + function.__code__.co_argcount))
        native = prototype(engine.get_function_address(symbol))
        native.engine = engine  # type: ignore[attr-defined]  # the code lives as long as it does

        def routine(*arguments: Any) -> int:
            words = [_word_at(id(a) + _DATA) if type(a) is np.ndarray else a for a in arguments]
            result: int = native(*words)
            return result

        return routine

    def _compile(self, function: FunctionType, symbol: str) -> bytes:
        with self._meter.compiling():
            from probe_core.evaluator.compiler import KernelError, compile_function

            try:
                return compile_function(function, symbol, self._target())
            except KernelError as error:
                raise CompileError(function.__qualname__, str(error)) from None


@functools.cache
def _numba_version() -> str:
    return version("numba")


def _host_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:
        return ""
