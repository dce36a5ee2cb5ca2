"""Division by a loop's constant without the slow divider, with the same bits as IEEE division."""

from llvmlite import ir
from numba.core import cgutils
from numba.core.registry import cpu_target

from testfuncs.compiler.lanes import Lanes


def divide_by_invariant(dividend: Lanes, divisor: Lanes) -> Lanes:
    """Markstein's method: two corrections of dividend * (1/divisor) give the correctly rounded quotient."""
    if "+fma" not in cpu_target.target_context.codegen().magic_tuple()[2].split(","):
        return dividend / divisor
    builder, reciprocal = dividend.builder, divisor.like(1) / divisor
    # The method needs every intermediate result far from overflow and underflow.
    safe = builder.and_(_is_moderate(dividend, 800), _is_moderate(divisor, 100))
    all_safe = cgutils.is_null(builder, builder.not_(builder.bitcast(safe, ir.IntType(dividend.width))))
    result = cgutils.alloca_once(builder, dividend.value.type)
    with builder.if_else(all_safe, likely=True) as (usual, otherwise):
        with usual:
            quotient = dividend * reciprocal
            for _ in range(2):
                quotient = quotient.fma(-divisor, dividend).fma(reciprocal, quotient)
            builder.store(quotient.value, result)
        with otherwise:
            builder.store((dividend / divisor).value, result)
    return dividend.holding(builder.load(result))


def _is_moderate(values: Lanes, exponent: int) -> ir.Value:
    size = values.call("fabs")
    return values.builder.and_(size.compare(">", 2.0**-exponent), size.compare("<", 2.0**exponent))
