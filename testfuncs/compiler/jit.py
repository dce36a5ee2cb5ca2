"""Compiles programs to built-in functions of Python, through Numba and its cache on disk."""

import ctypes
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from testfuncs.compiler import JIT_NEEDED, loops
from testfuncs.compiler.binding import OBJECT, Binding
from testfuncs.compiler.lanes import DOUBLE, INT
from testfuncs.compiler.program import Program

Kernel = Callable[..., Any]

INPUT = types.Array(types.float64, 1, "C", readonly=True)
_SIGNATURE = types.voidptr(types.voidptr, types.voidptr, types.intp)
_METH_FASTCALL = 0x80
_body: Any = None  # each kernel's copy of _entry gets its own


class _MethodDefinition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


def _entry(array: Any, arguments: Any, count: Any) -> Any:
    return _body(array, arguments, count)


@cache
def compile_program(program: Program) -> Kernel:
    # A global, not a closure cell: Numba hashes cells into the cache key, anew in every process.
    entry = FunctionType(_entry.__code__, {"__name__": __name__, "_body": _intrinsic_for(program)})
    compiled = _cached(numba.cfunc, entry, _SIGNATURE, repr(program))
    definition = _MethodDefinition(b"kernel", compiled.address, _METH_FASTCALL, None)
    new_function = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.py_object)
    # As its "module", the function keeps its code and its definition alive.
    create = new_function(("PyCFunction_NewEx", ctypes.pythonapi))
    return create(ctypes.addressof(definition), np.empty(0), (compiled, definition))


def compiled_for(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    return lambda function: _cached(numba.njit, function, signature, function.__name__)


def _cached(compiler: Any, function: Callable[..., Any], signature: Any, identity: str) -> Any:
    if numba.config.DISABLE_JIT:
        raise RuntimeError(JIT_NEEDED)
    # The name picks the cache file. Numba's index is unsafe when processes add different entries to
    # it at once, so every program and CPU gets a file of its own.
    digest = hashlib.sha256(f"{identity}{_toolchain()}".encode()).hexdigest()[:20]
    function.__qualname__ = f"kernel_{digest}"
    try:
        return compiler(signature, cache=True)(function)
    except Exception:
        try:  # a damaged file is written anew
            FunctionCache(function).flush()
            return compiler(signature, cache=True)(function)
        except (RuntimeError, OSError):  # there is no usable folder
            return compiler(signature)(function)


@cache
def _toolchain() -> str:
    sources = "".join(path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py")))
    return f"{sources}{cpu_target.target_context.codegen().magic_tuple()}{object.__basicsize__}"


def _intrinsic_for(program: Program) -> Any:
    def generate(context: Any, outer: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        function = ir.Function(outer.module, ir.FunctionType(OBJECT, [OBJECT, OBJECT, INT]), "program")
        function.linkage = "internal"
        function.attributes.add("noinline")
        function.attributes.alignstack = 64  # a spilled vector that straddles two pages is very slow
        builder = ir.IRBuilder(function.append_basic_block())
        names = (*program.inputs, *program.outputs, *program.scalars)
        binding = Binding(context.get_python_api(builder), builder, function.args, len(names))
        buffers = {name: binding.input(names.index(name)) for name in program.inputs}
        symbols = {name: binding.scalar(names.index(name)) for name in program.scalars}
        buffers |= {name: binding.output(names.index(name)) for name in program.outputs}
        symbols["n"] = builder.sitofp(buffers[names[0]].size, DOUBLE)
        builder.ret(binding.result(loops.emit(program, builder, buffers, symbols)))
        return outer.call(function, arguments)

    @intrinsic
    def body(typing_context: Any, array: Any, arguments: Any, count: Any) -> Any:
        return _SIGNATURE, generate

    return body
