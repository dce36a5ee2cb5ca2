"""Formulas as plain text."""

from testfuncs.formula import Expr

_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 2, "power": 3}


def as_text(expr: Expr, index: str = "i", in_sum: bool = False) -> str:
    def show(part: Expr, at_least: int = 0) -> str:
        text = as_text(part, index, in_sum)
        return f"({text})" if _PRECEDENCE.get(part.op, 4) < at_least else text

    level = _PRECEDENCE.get(expr.op, 4)
    match expr.op:
        case "constant":
            return repr(expr.number).removesuffix(".0")
        case "symbol":
            return index if expr.name == "i" else expr.name
        case "element":
            return f"{expr.name}[{show(expr.args[0]).replace(' ', '')}]"
        case "power":
            return f"{show(expr.args[0], 4)}^{expr.number}"
        case "neg":
            return f"-{show(expr.args[0], level)}"
        case "+" | "-" | "*" | "/":
            sign = f" {expr.op} " if level == 1 else expr.op
            return show(expr.args[0], level) + sign + show(expr.args[1], level + 1)
        case "sum":
            term, first, last = expr.args
            own = "j" if in_sum else "i"
            span = f"{show(first)}..{show(last)}".replace(" ", "")
            stride = f" by {expr.number}" if expr.number > 1 else ""
            return f"sum({as_text(term, own, True)}, {own} = {span}{stride})"
    return f"{expr.op}({show(expr.args[0])})"
