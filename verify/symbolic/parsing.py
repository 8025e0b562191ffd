"""Text as mathematics. It is parsed into a tree of known operations, and never executed."""

import ast
import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from .budget import MOST_NODES, attempt, check_power, check_size
from .evaluation import FUNCTIONS, context, evaluate
from .latex import to_plain

_LONGEST, _DEEPEST = 6000, 50  # characters, and levels of brackets
_PARSING_CALLS = 1_000_000
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*'?)|(?P<sign>\*\*|[-+*/(),=])|(?P<other>\S))"
)
_SIGNS = str.maketrans(
    {
        "^": "**",
        "−": "-",
        "–": "-",
        "·": "*",
        "⋅": "*",
        "×": "*",
        "′": "'",
        "Å": " angstrom ",
        "\u212b": " angstrom ",
    }
)
_SUPERSCRIPTS, _SUBSCRIPTS = (
    str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-"),
    str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"),
)
_CALLS: dict[str, Any] = {
    **{name: getattr(sp, name) for name in FUNCTIONS if name != "gamma"},
    **{f"arc{name}": getattr(sp, f"a{name}") for name in ("sin", "cos", "tan", "sinh")},
    **dict.fromkeys(["abs", "Abs"], sp.Abs),
    **dict.fromkeys(["diff", "Derivative"], sp.Derivative),
    **{
        name: getattr(sp, name)
        for name in ("sqrt", "cbrt", "Rational", "Integral", "Sum", "DiracDelta")
    },
    "gamma": sp.gamma,
    "ln": sp.log,
    "Eq": lambda left, right: sp.Eq(left, right, evaluate=False),
}
_CONSTANTS = {"pi": sp.pi, "I": sp.I, "E": sp.E, "e": sp.E, "oo": sp.oo}


def parse(text: str, names: Mapping[str, Any]) -> Any:
    """A SymPy expression, or an equation if the text has an equals sign.

    `names` gives the symbols and undefined functions that are known. Any other name becomes a plain
    symbol. Powers may be written with ^, products without a sign, and the whole in LaTeX.

    Examples
    --------
    >>> parse("8 π² Δ/μ", {})
    8*pi**2*Delta/mu
    """
    if len(text) > _LONGEST:
        raise ValueError(f"the formula is too large: it is longer than {_LONGEST} characters")
    if max(_depths(text), default=0) > _DEEPEST:
        raise ValueError(f"the formula is too large: its brackets are more than {_DEEPEST} deep")
    formula = attempt(lambda: _parsed(text, names), _PARSING_CALLS)
    if formula is None:
        raise ValueError("the formula is too large, or too slow to build")
    check_size(formula)
    return formula


def _depths(text: str) -> list[int]:
    depths = [0]
    for bracket in re.findall(r"[(){}]", text):
        depths.append(depths[-1] + (1 if bracket in "({" else -1))
    return depths


def _parsed(text: str, names: Mapping[str, Any]) -> Any:
    plain = to_plain(text) if re.search(r"[\\{]", text) else text
    source, atoms = _as_source(_in_ascii(plain), names)
    try:
        sides = [ast.parse(side.strip(), mode="eval").body for side in source.split("=")]
    except (SyntaxError, MemoryError):
        raise ValueError(
            f"the formula {text!r:.80} is not complete mathematics; check its brackets and signs"
        ) from None
    if len(sides) > 2:
        raise ValueError("the formula has more than one equals sign")
    built = [_built(side, atoms) for side in sides]
    if not all(isinstance(side, sp.Expr | sp.Eq) for side in built):
        raise ValueError(
            "the formula is not one expression; use a point for decimals, and brackets after a "
            "function"
        )
    return built[0] if len(built) == 1 else sp.Eq(*built, evaluate=False)


def _in_ascii(text: str) -> str:
    """Spell out Greek letters, raised and lowered digits and mathematical signs."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"**({m[0].translate(_SUPERSCRIPTS)})", text)
    text = re.sub("[₀-₉]+", lambda m: f"_{m[0].translate(_SUBSCRIPTS)} ", text.translate(_SIGNS))
    text = re.sub(r"√\s*(\w+)", r" sqrt(\1)", text).replace("√", " sqrt").replace("C̃", " Ctilde ")
    text = re.sub(r"\bd ?Var ?/ ?dE\b", "Derivative(Var(E), E)", text)

    def spelt(letter: re.Match[str]) -> str:
        *_, case, _, name = unicodedata.name(unicodedata.normalize("NFKC", letter[1])).split()
        name = name.replace("LAMDA", "LAMBDA").lower()
        return f" {name.title() if case == 'CAPITAL' else name}{letter[2] or ' '}"

    return re.sub(r"([Α-ΡΣ-Ωα-ρσ-ωµϕ])(_)?", spelt, text)


def _as_source(text: str, names: Mapping[str, Any]) -> tuple[str, list[Any]]:
    """The formula with a placeholder for each number and name, and what those stand for.

    Only placeholders, brackets and the signs of arithmetic reach Python's parser.
    """
    after_operand = after_number = False
    pieces: list[str] = []
    atoms: list[Any] = []
    tokens = list(_TOKEN.finditer(text.replace("==", "=")))
    if len(tokens) > 2 * MOST_NODES:
        raise ValueError(f"the formula is too large: it has more than {MOST_NODES} parts")
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        if token["other"]:
            raise ValueError(f"{token['other']!r} has no meaning in a formula")
        if token["number"] and after_number and pieces[-2:-1] != ["**"]:
            raise ValueError(f"the number before {token['number']!r} is not well formed")
        after_number = bool(token["number"])
        if after_operand and token["sign"] in (None, "("):
            pieces.append("*")
        if token["sign"]:
            pieces.append(token["sign"])
            after_operand = token["sign"] == ")"
            continue
        bracket = following is not None and following["sign"] == "("
        touching = bracket and following is not None and following[0] == "("
        atoms.append(
            _number(token["number"])
            if token["number"]
            else _named(token["name"], names, bracket, touching)
        )
        pieces.append(f"a{len(atoms) - 1}")
        after_operand = isinstance(atoms[-1], sp.Expr)
    return " ".join(pieces), atoms


def _number(text: str) -> Any:
    mantissa, _, exponent = text.lower().partition("e")
    if len(mantissa) > 60 or len(exponent) > 4 or abs(int(exponent or 0)) > 300:
        raise ValueError(f"the number {text:.20} is too large or too long")
    return sp.Rational(Fraction(text))


def _named(name: str, names: Mapping[str, Any], bracket: bool, touching: bool) -> Any:
    """The function, constant or symbol. A `bracket` may follow, `touching` it or after a blank."""
    known = names.get(name)
    if bracket and name in _CALLS:
        return _CALLS[name]
    if known is not None and (bracket or isinstance(known, sp.Expr)):
        return known
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    if touching:
        raise ValueError(f"{name!r} is not a known function; for a product write {name}*(…)")
    if name in _CALLS and name != "gamma":
        raise ValueError(f"the function {name} needs its argument in brackets")
    return sp.Symbol(name)


def _built(node: ast.expr, atoms: list[Any]) -> Any:
    if isinstance(node, ast.Name):
        return atoms[int(node.id[1:])]
    if isinstance(node, ast.Tuple):
        return sp.Tuple(*(_built(entry, atoms) for entry in node.elts))
    try:
        result = _operation(node, atoms)
        if result.is_number and not result.is_Atom and not result.has(sp.Integral, sp.Sum):
            evaluate(result, {}, context(15))  # SymPy would evaluate it too, and without a limit
    except (TypeError, AttributeError, ArithmeticError) as error:
        raise ValueError(f"a part of the formula has no value or is too large: {error}") from None
    if result in (sp.zoo, sp.nan):
        raise ValueError("a part of the formula has no value, as in a division by zero")
    return result


def _operation(node: ast.expr, atoms: list[Any]) -> Any:
    match node:
        case ast.UnaryOp(ast.USub() | ast.UAdd(), operand):
            return (-1 if isinstance(node.op, ast.USub) else 1) * _expression(operand, atoms)
        case ast.BinOp(left, operator, right):
            a, b = _expression(left, atoms), _expression(right, atoms)
            if isinstance(operator, ast.Pow):
                check_power(a, b)
                check_size(a)
                return a**b
            if isinstance(operator, ast.Add | ast.Sub):
                return a + b if isinstance(operator, ast.Add) else a - b
            return a * b if isinstance(operator, ast.Mult) else a / b
        case ast.Call(ast.Name() as function, arguments, []):
            called, values = _built(function, atoms), [_built(entry, atoms) for entry in arguments]
            if called is sp.exp and values:
                check_power(sp.E, values[0])
            if called in (sp.gamma, sp.Derivative, sp.besseli, sp.besselj, sp.besselk):
                for number in sp.Tuple(*values[called is sp.Derivative :][:1]).atoms(sp.Rational):
                    check_power(sp.S.One, number)  # these multiply out a whole order
            return called(*values)
    raise ValueError("the formula is not complete mathematics; check its brackets and signs")


def _expression(node: ast.expr, atoms: list[Any]) -> Any:
    if not isinstance(value := _built(node, atoms), sp.Expr):
        raise ValueError(
            "the formula has a list or an equation inside a sum; use a point for decimals"
        )
    return value
