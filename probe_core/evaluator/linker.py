"""Compiled functions, loaded from the cache without importing Numba, which takes 0.2 s."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cached_property
from threading import Lock
from types import FunctionType
from typing import Any, cast

import llvmlite
import numpy as np
from llvmlite import binding

from probe_core.errors import ProbeError
from probe_core.evaluator import cache
from probe_core.evaluator.meter import Meter

Compiled = Callable[..., int]
"""Takes integers, and arrays where the function has a `Pointer`. Other threads run meanwhile."""


# An array's address is the first field of its C structure. `array.ctypes` takes ten times as long.
_DATA = object.__basicsize__
_word_at = ctypes.c_int64.from_address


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
                self._routines[function] = self._load(cast(FunctionType, function))
        return self._routines[function]

    def _target(self) -> Any:
        return binding.Target.from_default_triple().create_target_machine(
            self._cpu, self._features, opt=3, codemodel="jitdefault", jit=True
        )

    @cached_property
    def _engine(self) -> Any:
        return binding.create_mcjit_compiler(binding.parse_assembly(""), self._target())

    def _load(self, function: FunctionType) -> Compiled:
        platform = f"{cache.FORMAT!r} {llvmlite.__version__} {self._cpu} {self._features}"
        symbol = f"probe_{cache.fingerprint(function, platform)}"
        engine = self._engine
        if not engine.get_function_address(symbol):
            code = self._cache.load(symbol) or self._compile(function, symbol)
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
                code = compile_function(function, symbol, self._target())
            except KernelError as error:
                raise ProbeError(f"{function.__qualname__} does not compile: {error}") from None
            self._cache.save(symbol, code)
        return code


def _host_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:
        return ""
