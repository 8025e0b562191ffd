"""Text as mathematics. It is parsed into a tree of known operations, and never executed.

Each rule of this grammar is one method of `_Parser`. Where physicists would read a text in two
ways, it is refused with both.

    equation = sum {"=" sum}
    sum      = term {("+" | "-") term}
    term     = signed {("*" | "/") signed | power}
    power    = atom ["^" signed]
    atom     = number | name | function argument | "(" sum ")" | "|" sum "|" | fraction | root | …
"""

from collections.abc import Callable, Container, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from .deadline import attempt
from .evaluation import FUNCTIONS, context, evaluate
from .sizes import MOST_NODES, check_call, check_power, check_size
from .tokens import Token, is_latex, tokenize

_LONGEST, _DEEPEST = 6000, 50  # characters, and levels of brackets
_SECONDS = 2
_CALLS: dict[str, Any] = {
    **{name: getattr(sp, name) for name in FUNCTIONS},
    **{f"arc{name[1:]}": getattr(sp, name) for name in FUNCTIONS if name[0] == "a"},
    **{
        name: getattr(sp, name)
        for name in ("sqrt", "cbrt", "Rational", "Integral", "Sum", "DiracDelta")
    },
    **dict.fromkeys(["abs", "Abs", "fabs", "absolute"], sp.Abs),
    **dict.fromkeys(["diff", "Derivative"], sp.Derivative),
    **dict.fromkeys(["pow", "power"], sp.Pow),
    **{"iv": sp.besseli, "jv": sp.besselj, "kv": sp.besselk, "ln": sp.log, "sgn": sp.sign},
    **{"Gamma": sp.gamma, "delta": sp.DiracDelta},
    "i0": lambda z: sp.besseli(0, z),
    "i1": lambda z: sp.besseli(1, z),
    "log10": lambda z: sp.log(z, 10),
    "square": lambda z: z**2,
    "Eq": lambda left, right: sp.Eq(left, right, evaluate=False),
}
_ALSO_SYMBOLS = ("gamma", "Gamma", "delta", "power")  # these are functions only before a bracket
_INDEXED = {"I": sp.besseli, "J": sp.besselj, "K": sp.besselk, "log": lambda b, z: sp.log(z, b)}
# The dagger of the paper's eigenvectors leaves a real number as it is.
_CONSTANTS = {
    "pi": sp.pi,
    "I": sp.I,
    "i": sp.I,
    "E": sp.E,
    "e": sp.E,
    "oo": sp.oo,
    "dagger": sp.S.One,
}
_OPENERS = ("(", "{", "|(", "frac", "root", "√", "∛", "sum", "integral", "matrix")
_END = Token("sign", "the end")


def is_even(expression: Any, variable: Any) -> bool:
    """Whether it is plainly even in the variable.

    A potential's transform Φ_q is an even function.
    """
    transform = sp.Function("Phi_q", real=True)
    difference = expression - expression.subs(variable, -variable)
    return bool(difference.replace(transform, lambda q: transform(abs(q))) == 0)


def parse_potential(text: str) -> Any:
    """A potential.

    The letters e and E are parameters, unless they have symbols in their exponent.
    """
    potential = parse(text, {letter: sp.Symbol(letter) for letter in "eEiI"})
    if isinstance(potential, sp.Eq):
        raise ValueError("give the potential without a left side or an equals sign")
    return potential


def parse(text: str, names: Mapping[str, Any], lengths: Container[str] = ()) -> Any:
    """A SymPy expression, or an equation if the text has an equals sign.

    `names` gives the symbols and functions that are known. Any other name becomes a plain symbol.
    It may also give the meaning of a symbol with an argument, as "C_0(0)"; of a function without
    one, as "Var()"; and of a sum or an integral without limits, as "sum j". The names in `lengths`
    are units, which stay with the number before them in a denominator.

    Examples
    --------
    >>> parse("8 π² Δ/μ", {})
    8*pi**2*Delta/mu
    """
    if len(text) > _LONGEST:
        raise ValueError(f"the formula is too large: it is longer than {_LONGEST} characters")

    def parsed() -> Any:
        tokens = tokenize(
            text, {*names, *(name.split("_")[0] for name in names), *_CALLS, *_CONSTANTS}
        )
        if len(tokens) > 2 * MOST_NODES:
            raise ValueError(f"the formula is too large: it has more than {MOST_NODES} parts")
        formula = _Parser(tokens, names, lengths, is_latex(text)).equation()
        check_size(formula)
        return formula

    try:
        formula = attempt(parsed, _SECONDS)
    except (TypeError, AttributeError, ArithmeticError, LookupError, NotImplementedError) as error:
        raise ValueError(f"a part of the formula has no value or is too large: {error}") from None
    if formula is None:
        raise ValueError("the formula is too large, or too slow to build")
    return formula


def _ambiguous(first: object, second: object) -> ValueError:
    return ValueError(f"the formula has a part that could mean {first} or {second}; add brackets")


def _valued(value: Any) -> Any:
    """Refuse a number without a value, or one that SymPy would take for ever to evaluate."""
    if isinstance(value, tuple):
        return value
    if isinstance(value, sp.MatrixBase):
        return value[0] if value.shape == (1, 1) else value
    if value.has(sp.zoo, sp.nan):
        raise ValueError("a part of the formula has no value, as in a division by zero")
    if value.is_number and not value.is_Atom and not value.has(sp.Integral, sp.Sum, sp.DiracDelta):
        evaluate(value, {}, context(15))
    return value


def _raised(base: Any, exponent: Any) -> Any:
    check_power(base, exponent)
    check_size(base)
    return _valued(base**exponent)


class _Parser:
    def __init__(
        self, tokens: list[Token], names: Mapping[str, Any], lengths: Container[str], latex: bool
    ) -> None:
        self.tokens, self.names, self.lengths, self.latex = tokens, names, lengths, latex
        self.at = self.depth = 0
        self.in_bars = self.in_integral = False
        self.exponent_depth = -1  #: The depth of the terms in the braces of e^{…}.

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.at + ahead] if self.at + ahead < len(self.tokens) else _END

    def take(self, *signs: str) -> str | None:
        """Pass over the next token if it is one of these signs."""
        if (token := self.peek()).kind != "sign" or token.text not in signs:
            return None
        self.at += 1
        return token.text

    def need(self, sign: str) -> None:
        if not self.take(sign):
            raise self.unexpected()

    def unexpected(self) -> ValueError:
        found = (
            "it ends too soon" if self.peek() is _END else f"{self.peek().text!r} is out of place"
        )
        return ValueError(
            f"the formula is not complete mathematics: {found}; check its brackets and signs, and "
            "use a point for decimals"
        )

    def at_a_factor(self) -> bool:
        """Whether a factor follows with no sign before it."""
        token = self.peek()
        if token.kind == "sign":
            return token.text in _OPENERS or (token.text == "|" and not self.in_bars)
        return not (self.in_integral and token.text == "d" and self.peek(1).kind == "name")

    def at_a_function(self) -> bool:
        name = self.peek().text
        return name in _CALLS and name not in _ALSO_SYMBOLS

    def equation(self) -> Any:
        self.take("=")  # as in the second line of a derivation
        sides = [self.label() or self.sum()]
        while self.take("="):
            sides.append(self.sum())
        if self.latex:
            self.take(",", ".", ";")
        if self.peek() is not _END:
            raise self.unexpected()
        if len(set(sides[:-1])) > 1:  # all but the last must be names of one thing
            raise ValueError("the formula has more than one equals sign; check one step at a time")
        if len(sides) == 1 and isinstance(sides[0], sp.Eq):
            return sides[0]
        if not all(isinstance(side, sp.Expr) and not side.is_Matrix for side in sides):
            raise ValueError("the formula is not one expression; use a point for decimals")
        return sides[0] if len(sides) == 1 else sp.Eq(sides[0], sides[-1], evaluate=False)

    def label(self) -> Any:
        """A left side such as V(x), in which the arguments are only a reminder."""
        name, texts = self.peek().text, [token.text for token in self.tokens[self.at :]]
        shown = texts[1 : texts.index("=")] if "=" in texts else []
        if (
            self.peek().kind != "name"
            or shown[:1] != ["("]
            or shown[-1] != ")"
            or self.at_a_function()
        ):
            return None
        if not all(
            text == "," or (text[0].isalnum() and text not in _OPENERS) for text in shown[1:-1]
        ):
            return None
        if not isinstance(known := self.names.get(name, sp.Symbol(name)), sp.Expr):
            return None
        self.at += 1 + len(shown)
        return known

    def sum(self) -> Any:
        value = self.term()
        while sign := self.take("+", "-"):
            value = value + self.term() if sign == "+" else value - self.term()
        return value

    def term(self) -> Any:
        value = self.signed()
        while True:
            if self.take("*", "·"):
                value = _valued(value * self.signed())
            elif self.take("/"):
                value = self.divided(value)
            elif self.at_a_factor():
                value = _valued(value * self.power())
            else:
                return value

    def divided(self, numerator: Any) -> Any:
        denominator = self.signed()
        if denominator.is_number and self.peek().text in self.lengths and not numerator.is_number:
            denominator *= self.power()
        if self.depth == self.exponent_depth:  # everyone reads e^{-E/kT} with both below the line
            alone = denominator
            while self.at_a_factor() and not self.peek().set_apart:
                denominator *= self.power()
            if denominator != alone and self.peek().text in ("*", "·", "/"):
                raise _ambiguous(f"a division by {denominator}", f"one by {alone}")
        if self.at_a_factor() and not (self.peek().text == "exp" and self.peek().spaced):
            rest = self.power()
            raise _ambiguous(numerator / (denominator * rest), numerator / denominator * rest)
        return _valued(numerator / denominator)

    def signed(self) -> Any:
        if (depth := self.depth) > _DEEPEST:
            raise ValueError(
                f"the formula is too large: its brackets are more than {_DEEPEST} deep"
            )
        self.depth += 1
        value = (
            (-1 if sign == "-" else 1) * self.signed()
            if (sign := self.take("+", "-"))
            else self.power()
        )
        self.depth = depth
        return value

    def power(self) -> Any:
        before, written = self.tokens[self.at - 1].text if self.at else "", self.peek().text
        base = self.atom()
        if isinstance(base, tuple) and not (
            before in (",", "{") and self.peek().text in (",", ")", "}")
        ):
            raise ValueError("the formula has a list inside a sum; use a point for decimals")
        if not self.take("^"):
            return base
        token, outer = self.peek(), self.exponent_depth
        self.exponent_depth = self.depth + 1 if (written, token.text) == ("e", "{") else -1
        exponent, self.exponent_depth = self.signed(), outer
        follows = (
            self.at_a_factor()
            and not self.peek().spaced
            and self.tokens[self.at - 1].kind != "sign"
        )
        if written in ("e", "E") and follows and not self.latex:
            rest = self.power()
            raise _ambiguous(sp.exp(exponent * rest), sp.exp(exponent) * rest)
        if token.kind == "number" and self.latex and token.text.isdigit() and len(token.text) > 1:
            raise _ambiguous(
                f"the power {token.text}", f"the power {token.text[0]}, as TeX prints it"
            )
        if token.text == "1" and self.peek().text == "/" and self.peek(1).kind == "number":
            raise _ambiguous(f"({base})**(1/{self.peek(1).text})", f"({base})/{self.peek(1).text}")
        # An e with symbols in its exponent is Euler's number, whatever else has that name.
        return _raised(sp.E if written in ("e", "E") and not exponent.is_number else base, exponent)

    def atom(self) -> Any:
        token = self.peek()
        rules: dict[str, Callable[[], Any]] = {
            "(": lambda: self.enclosed(")"),
            "{": lambda: self.enclosed("}"),
            "|(": lambda: sp.Abs(self.enclosed("|)")),
            "|": lambda: sp.Abs(self.enclosed("|")),
            "frac": self.fraction,
            "root": self.root,
            "√": lambda: self.radical(2),
            "∛": lambda: self.radical(3),
            "sum": self.summation,
            "integral": self.integral,
            "matrix": self.matrix,
        }
        if token.kind == "sign" and token.text not in rules:
            raise self.unexpected()
        self.at += 1
        if token.kind == "number":
            return self.number(token.text)
        return self.name(token.text) if token.kind == "name" else _valued(rules[token.text]())

    def enclosed(self, closer: str) -> Any:
        """A sum, or several with commas between them, and the bracket after it."""
        outer = self.in_bars, self.in_integral
        self.in_bars, self.in_integral = closer == "|", False
        values = [self.sum()]
        while self.take(","):
            values.append(self.sum())
        self.need(closer)
        self.in_bars, self.in_integral = outer
        return values[0] if len(values) == 1 else tuple(values)

    def number(self, text: str) -> Any:
        mantissa, _, exponent = text.lower().partition("e")
        if len(mantissa) > 60 or len(exponent) > 4 or abs(int(exponent or 0)) > 300:
            raise ValueError(f"the number {text:.20} is too large or too long")
        if self.peek().kind == "number" and (self.at < 2 or self.tokens[self.at - 2].text != "^"):
            raise ValueError(f"the number before {self.peek().text!r} is not well formed")
        return sp.Rational(Fraction(text))

    def name(self, name: str) -> Any:
        if self.take("_"):
            index = self.script()
            if f"{name}_" in self.names and callable(self.names[f"{name}_"]):
                return self.names[f"{name}_"](index)
            if name not in _INDEXED:
                raise ValueError(f"{name} has a subscript that is not understood: {index}")
            return self.applied(f"{name}_{index}", lambda z: self.called(_INDEXED[name], index, z))
        known = self.names.get(name)
        if isinstance(known, sp.Expr):
            return self.with_argument(name, known)
        if known is not None:
            if self.bracket_follows():
                return self.applied(name, known)
            return self.names.get(f"{name}()", sp.Symbol(name))
        if name in _CALLS and (name not in _ALSO_SYMBOLS or self.bracket_follows()):
            return self.applied(name, _CALLS[name])
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if self.peek().text == "(" and not self.peek().spaced and not self.latex:
            raise ValueError(f"{name!r} is not a known function; for a product write {name}*(…)")
        return self.with_argument(name, sp.Symbol(name))

    def bracket_follows(self) -> bool:
        """Whether a bracket comes next, perhaps after a power or within braces."""
        texts = [self.peek(ahead).text for ahead in range(6)]
        skipped = (4 if texts[1] == "{" else 2) if texts[0] == "^" else 0
        return texts[skipped] == "(" or texts[skipped : skipped + 2] == ["{", "("]

    def with_argument(self, name: str, symbol: Any) -> Any:
        """A symbol. One word in brackets after it is more likely an argument than a factor."""
        if (self.peek().text, self.peek(2).text) != ("(", ")") or self.peek().spaced:
            return symbol
        argument = self.atom()
        if (known := self.names.get(f"{name}({argument})")) is None:
            raise _ambiguous(
                symbol * argument, f"a function {name}({argument}), which is not known"
            )
        return known

    def applied(self, name: str, function: Any) -> Any:
        """A function with its argument. sin² x is (sin x)², and sin 2πx is sin(2πx)."""
        exponent = self.script() if self.take("^") else 1
        if exponent == -1:
            raise _ambiguous(f"the inverse function of {name}", f"1/{name}")
        bracketed = self.peek().text == "(" or (self.peek().text, self.peek(1).text) == ("{", "(")
        argument = self.atom() if bracketed else self.bare_argument(name)
        value = self.called(function, *(argument if isinstance(argument, tuple) else [argument]))
        return value if exponent == 1 else _raised(value, exponent)

    def bare_argument(self, name: str) -> Any:
        """Numbers and symbols, as far as the next sign or function."""
        if not self.at_a_factor():
            raise ValueError(f"the function {name} needs an argument, best in brackets")
        closed, argument = self.peek().kind == "sign", self.power()
        while self.at_a_factor() and not self.at_a_function():
            if self.peek().set_apart and (closed or self.peek().kind == "sign"):
                break  # as in \coth\frac{a}{b}\,\frac{c}{d}
            doubtful, rest = (
                closed or self.peek().kind == "sign" or self.peek().text == "e",
                self.power(),
            )
            if doubtful:
                raise _ambiguous(f"{name}({argument * rest})", f"{name}({argument})*({rest})")
            argument *= rest
        if sign := self.take("*", "/"):
            if sign == "*" and self.at_a_function():
                return argument
            rest = self.signed()
            raise _ambiguous(
                f"{name}({argument}{sign}({rest}))", f"{name}({argument}){sign}({rest})"
            )
        return argument

    def called(self, function: Any, *arguments: Any) -> Any:
        values = [sp.Tuple(*value) if isinstance(value, tuple) else value for value in arguments]
        check_call(function, values)
        return _valued(function(*values))

    def script(self) -> Any:
        """An argument of a TeX command: a group in braces, or else one character."""
        if (token := self.peek()).kind == "number" and token.text[1:].isdigit():
            self.tokens[self.at] = token._replace(text=token.text[1:])
            return sp.Integer(token.text[0])
        if isinstance(value := self.atom(), tuple):
            raise self.unexpected()
        return value

    def fraction(self) -> Any:
        texts = [token.text for token in self.tokens[self.at :]]
        if texts[:2] == ["{", "d"] and any(
            texts[i : i + 3] == ["}", "{", "d"] for i in range(2, 8)
        ):
            return self.derivative()
        return self.script() / self.script()

    def derivative(self) -> Any:
        """Leibniz's notation, with the function above the line or after the fraction."""
        self.at += 2
        if self.take("^"):
            self.script()  # the orders below the line say the same
        function = None if self.peek().text == "}" else self.term()
        self.need("}")
        self.need("{")
        variables = []
        while self.peek().text == "d":
            self.at += 1
            variables.append((self.atom(), self.script() if self.take("^") else 1))
        self.need("}")
        return self.called(
            sp.Derivative, self.power() if function is None else function, *variables
        )

    def root(self) -> Any:
        degree = self.atom() if self.peek().text == "(" else 2
        if self.peek().text != "{" and degree != 2:  # it was the radicand, in brackets
            return sp.sqrt(degree)
        return _raised(self.script(), 1 / sp.sympify(degree))

    def radical(self, degree: int) -> Any:
        """The sign √, which has no bar to show where it ends."""
        bracketed = self.peek().text == "("
        radicand, power = self.atom() if bracketed else self.power(), sp.Rational(1, degree)
        if not bracketed and self.at_a_factor() and not self.peek().spaced:
            rest = self.power()
            raise _ambiguous((radicand * rest) ** power, radicand**power * rest)
        return _raised(radicand, power)

    def summation(self) -> Any:
        """A sum over all modes or wave numbers, which reaches to the end of its term."""
        self.need("_")
        braced, index = self.take("{"), self.peek().text
        self.at += 1
        first = self.sum() if braced and self.take("=") else None
        closed = not braced or self.take("}")
        ends = first, self.script() if closed and self.take("^") else None
        modes = self.names.get("N", sp.Symbol("N"))
        every: list[Any] = [(None, None)]
        every += [(1, modes), (0, modes - 1)] if index == "j" and isinstance(modes, sp.Expr) else []
        if not closed or (rule := self.names.get(f"sum {index}")) is None or ends not in every:
            raise ValueError(
                "this sum has no meaning here; give one term, or write Sum(f, (k, a, b))"
            )
        return rule(self.term())

    def integral(self) -> Any:
        ends = [self.script() for sign in "_^" if self.take(sign)]
        outer, self.in_integral = self.in_integral, True
        integrand = self.sum() if self.at_a_factor() or self.peek().text == "-" else None
        self.in_integral = outer
        if self.peek().text != "d":
            raise self.unexpected()
        self.at += 1
        variable = self.atom()
        integrand = self.term() if integrand is None else integrand
        if (rule := self.names.get(f"integral {variable}")) and ends in ([], [-sp.oo, sp.oo]):
            return rule(integrand)
        if rule and ends in ([0, sp.oo], [-sp.oo, 0]):
            # Half of a line is half of the whole, once the integrand is mirrored.
            mirror = abs(variable) if ends[0] == 0 else -abs(variable)
            even = is_even(integrand, variable)
            return rule(integrand if even else integrand.subs(variable, mirror)) / 2
        if len(ends) != 2:
            raise ValueError(f"the integral over {variable} needs its two limits")
        return sp.Integral(integrand, (variable, *ends))

    def matrix(self) -> Any:
        rows = [[self.sum()]]
        while sign := self.take("&", "row"):
            rows += [[]] * (sign == "row")
            rows[-1].append(self.sum())
        self.need("end")
        return sp.ImmutableMatrix(rows)
