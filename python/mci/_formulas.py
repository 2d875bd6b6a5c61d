"""Numbers and sympy expressions as text that the readers take."""

from __future__ import annotations

import math
import numbers
import re
import sys
from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from ._errors import InputError

_NAME = re.compile(r"[^\W\d]\w*(\[\d+\])?")

# Antimony would read these as its own constants.
_RESERVED = {"pi", "time", "avogadro", "exponentiale", "true", "false", "inf", "nan"}


def is_sympy(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def _whole(number: int) -> str:
    # Unlike `str`, this has no limit on the digits.
    return format(Decimal(number), "f")


def formula(value: Any) -> str:
    """A number, a sympy expression or a string. A float means its shortest decimal."""
    if isinstance(value, str):
        return value
    if is_sympy(value):
        return _print(value)
    if isinstance(value, numbers.Integral):
        return _whole(int(value))
    if isinstance(value, numbers.Rational):
        return f"{_whole(int(value.numerator))}/{_whole(int(value.denominator))}"
    if isinstance(value, numbers.Real | Decimal) and math.isfinite(value):
        return str(value)
    if isinstance(value, complex):
        return f"({formula(value.real)}) + ({formula(value.imag)})*sqrt(-1)"
    raise InputError(f"{value!r} is no finite number and no formula", "give a number or a string")


def _print(expression: Any) -> str:
    import sympy
    from sympy.core.function import AppliedUndef
    from sympy.printing.str import StrPrinter

    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    if isinstance(expression, sympy.Equality):
        return f"{_print(expression.lhs)} = {_print(expression.rhs)}"
    if not isinstance(expression, sympy.Expr) or expression.has(
        sympy.oo, -sympy.oo, sympy.zoo, sympy.nan
    ):
        raise InputError(
            f"`{expression}` is no equation and no finite formula",
            "give expressions that are zero, or Eq(left, right)",
        )

    def name(symbol: Any) -> str:
        text = str(symbol.func if isinstance(symbol, AppliedUndef) else symbol)
        if not _NAME.fullmatch(text):
            raise InputError(
                f"the symbol `{text}` has no plain name", "name it with letters, digits and _"
            )
        return text

    def derivative(term: Any) -> str:
        if term.derivative_count != 1 or not isinstance(term.expr, AppliedUndef):
            raise InputError(
                f"`{term}` is no first derivative of a function", "write a system of first order"
            )
        return name(term.expr) + "'"

    printer = StrPrinter()
    spellings = {
        "Symbol": name,
        "AppliedUndef": name,
        "Derivative": derivative,
        "ImaginaryUnit": lambda _: "sqrt(-1)",
        "Exp1": lambda _: "exp(1)",
        "Float": lambda number: str(float(number) if number == float(number) else number),
    }
    vars(printer).update({f"_print_{kind}": spell for kind, spell in spellings.items()})
    return str(printer.doprint(expression)).replace("**", "^")


def _natural(name: str) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _symbols(expressions: Sequence[Any]) -> list[str]:
    import sympy

    symbols = {symbol for expression in expressions for symbol in expression.free_symbols}
    indexed = {symbol for symbol in symbols if isinstance(symbol, sympy.Indexed)}
    names = [_print(symbol) for symbol in symbols - {symbol.base.label for symbol in indexed}]
    taken = Counter(names + ["pi"] * any(expression.has(sympy.pi) for expression in expressions))
    for name in (name for name, uses in taken.items() if uses > 1):
        raise InputError(f"two different symbols are named `{name}`", "rename one of them")
    return sorted(names, key=_natural)


def _require_one_meaning(expressions: Sequence[Any]) -> None:
    """`x(t)` is written as `x`, so it must be a function of the time in differential equations."""
    if not expressions:
        return
    import sympy
    from sympy.core.function import AppliedUndef

    derivatives = {term for item in expressions for term in item.atoms(sympy.Derivative)}
    times = {time for term in derivatives for time in term.variables}
    if len(times) > 1:
        raise InputError("the derivatives are by several variables", "use one time")
    plain = {str(symbol) for item in expressions for symbol in item.free_symbols}
    unknowns = {term.expr for term in derivatives}
    for call in sorted({own for item in expressions for own in item.atoms(AppliedUndef)}, key=str):
        if call not in unknowns or len(call.args) != 1 or str(call.func) in plain:
            raise InputError(
                f"`{call}` is a function that has no differential equation of its own",
                "write a plain symbol for a variable or a constant",
            )


def equations(
    items: Sequence[Any], variables: Sequence[Any] | None, constants: Collection[str]
) -> tuple[str, str | None]:
    """The text of a list of equations, and its format if the list decides that."""
    lines = [formula(item) for item in items]
    names = None if variables is None else [formula(variable) for variable in variables]
    symbolic = [item for item in items if is_sympy(item)]
    _require_one_meaning(symbolic)
    if symbolic and any(item.has(sys.modules["sympy"].Derivative) for item in symbolic):
        return _dynamics(symbolic, lines, names), "antimony"
    if symbolic and len(symbolic) == len(items):
        symbols = _symbols(symbolic)
        names = [name for name in symbols if name not in constants] if names is None else names
    declaration = [] if names is None else ["variables " + " ".join(names)]
    return "\n".join(declaration + lines) + "\n", "eci" if symbolic or declaration else None


def _dynamics(symbolic: Sequence[Any], lines: Sequence[str], names: Sequence[str] | None) -> str:
    import sympy

    if names is not None:
        raise InputError("differential equations name their own variables", "leave out variables=")
    times = {
        time
        for item in symbolic
        for term in item.atoms(sympy.Derivative)
        for time in term.variables
    }
    for item in symbolic:
        if not (isinstance(item, sympy.Equality) and isinstance(item.lhs, sympy.Derivative)):
            raise InputError(
                f"`{item}` does not state a derivative", "write each as Eq(x(t).diff(t), ...)"
            )
    for word in set(re.findall(r"\w+", "\n".join(lines))) & {str(time) for time in times}:
        raise InputError(f"a rate depends on the time `{word}`", "give an autonomous system")
    functions = {formula(item.lhs.expr) for item in symbolic}
    for word in _RESERVED & (functions | set(_symbols(symbolic)) - set(map(str, times))):
        raise InputError(f"the name `{word}` is reserved in differential equations", "rename it")
    return "\n".join(lines) + "\n"
