"""Block loads and stores that are safe at the ends of a vector."""

from dataclasses import dataclass

from llvmlite import ir
from numba.core import cgutils

from testfuncs.compiler.lanes import DOUBLE, INT, Lanes, helper_function


@dataclass(frozen=True)
class Buffer:
    """A vector's storage; positions start at 0. At an edge, positions outside it are passed over."""

    builder: ir.IRBuilder
    data: ir.Value
    size: ir.Value

    def load(self, start: ir.Value, width: int, at_edge: bool = False) -> Lanes:
        block = ir.VectorType(DOUBLE, width)
        if not at_edge:
            return Lanes(self.builder, self.builder.load(self._pointer(start, block), align=8))
        slot = cgutils.alloca_once_value(self.builder, block(None))
        self._copy_overlap(slot, start, width, loading=True)
        return Lanes(self.builder, self.builder.load(slot))

    def store(self, start: ir.Value, values: Lanes, at_edge: bool = False) -> None:
        if at_edge:
            slot = cgutils.alloca_once_value(self.builder, values.value)
            self._copy_overlap(slot, start, values.width, loading=False)
        else:
            self.builder.store(values.value, self._pointer(start, values.value.type), align=8)

    def clear(self) -> None:
        cgutils.memset(self.builder, self.data, self.builder.mul(self.size, INT(8)), 0)

    def _pointer(self, start: ir.Value, block: ir.Type) -> ir.Value:
        return self.builder.bitcast(self.builder.gep(self.data, [start]), block.as_pointer())

    def _copy_overlap(self, slot: ir.Value, start: ir.Value, width: int, loading: bool) -> None:
        own, scratch = self.builder.gep(self.data, [start]), self.builder.bitcast(slot, DOUBLE.as_pointer())
        destination, source = (scratch, own) if loading else (own, scratch)
        self.builder.call(
            _overlap_copier(self.builder.module), [destination, source, start, INT(width), self.size]
        )


def _overlap_copier(module: ir.Module) -> ir.Function:
    function = helper_function(
        module, "copy_overlap", DOUBLE.as_pointer(), DOUBLE.as_pointer(), INT, INT, INT
    )
    if not function.blocks:
        destination, source, start, width, size = function.args
        builder = ir.IRBuilder(function.append_basic_block())
        with cgutils.for_range(builder, width) as loop:
            # Compared without sign, a negative position is too large.
            inside = builder.icmp_unsigned("<", builder.add(start, loop.index), size)
            with builder.if_then(inside):
                value = builder.load(builder.gep(source, [loop.index]))
                builder.store(value, builder.gep(destination, [loop.index]))
        builder.ret_void()
    return function
