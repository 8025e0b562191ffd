"""The words of a formula. Plain text, Unicode and LaTeX all come out as the same few tokens."""

import re
import unicodedata
from collections.abc import Container, Iterator
from typing import Literal, NamedTuple


class Token(NamedTuple):
    """A number, a name or a sign."""

    kind: Literal["number", "name", "sign"]
    text: str
    spaced: bool = False  #: whether a blank came before it
    set_apart: bool = False  #: whether that was one of LaTeX's explicit spaces, such as a thin one


_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_STYLES = r"\\(?:operatorname|math(?:rm|it|cal|bf|sf)|text(?:rm|it)?|boldsymbol|bm|tensor)"
_BLANK = re.compile(
    r"(?:[\s$~]|```(?:math)?|\\[,;:! \[\]()]|\\(?:label|tag)\{[^{}]*\}"
    r"|\\(?:begin|end)\{(?:equation|align|aligned|gather|split)\*?\}"
    r"|\\(?:q?quad|nonumber|notag|displaystyle|limits|rm)(?![a-z])|\\text\{~[^{}]*\})+"
)
_EXPLICIT_SPACE = re.compile(r"\\[,;: ]|\\q?quad|~")
_SIZE = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\s*")  # of the bracket after it
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_MODULE = re.compile(r"(?:(?:np|numpy|sp|sym|sympy|math|mp|mpmath|scipy|special)\.)+(?=[A-Za-z])")
_ACCENT = re.compile(r"\\(dot|tilde|widetilde|bar|hat)(?![a-z])\s*(" + _GROUP + r"|\\[A-Za-z]+|\w)")
_WORD = re.compile(
    _STYLES + r"\s*(" + _GROUP + r")|\\([A-Za-z]+)|([A-Za-z][A-Za-z0-9]*)|([^\W\d_])"
)
_PRIMES = re.compile(r"(?:['′]|\^\\prime|\^\{(?:\s*\\prime)+\})+")
_SCRIPT = _GROUP + "|" + _STYLES + _GROUP + r"|\\[A-Za-z]+"
_SUBSCRIPT = re.compile(r"_(" + _SCRIPT + r"|[0-9]+|[A-Za-z][A-Za-z0-9_]*|[^\W\d_]|)|([₀-₉]+)")
_RAISED_FIRST = re.compile(r"(\^(?:" + _GROUP + r"|[0-9]))(_(?:" + _SCRIPT + r"|\w))")
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_MEAN = re.compile(r"(?:\\langle|⟨)(.*?)(?:\\right\s*)?(?:\\rangle|⟩)", re.S)
_COMBINING = {"\u0303": "tilde", "\u0307": "dot"}
_SIGNS = {
    spelling: sign
    for sign, spellings in {
        "^": "** ^",
        "=": r"== = ≈ → \approx \rightarrow \to \equiv",
        "-": "- − –",
        "·": r"· ⋅ × \cdot \times",
        "(": r"( [ \{",
        ")": r") ] \}",
        "|(": r"\lvert",
        "|)": r"\rvert",
        "frac": r"\frac \tfrac \dfrac",
        "root": r"\sqrt",
        "sum": r"\sum ∑",
        "integral": r"\int ∫",
        "matrix": r"\begin{pmatrix}",
        "end": r"\end{pmatrix}",
        "row": r"\\",
        **{sign: sign for sign in "+*/{}|,.;_&√∛"},
    }.items()
    for spelling in spellings.split()
}
_SIGN = re.compile(
    "|".join(re.escape(s) + "(?![a-z])" * s[-1].isalpha() for s in sorted(_SIGNS, key=len)[::-1])
)
_NAMED = {"Å": "angstrom", "\u212b": "angstrom", "∞": "oo", "infty": "oo", "∂": "d", "partial": "d"}
#: The letters whose subscript is an argument: the order of a Bessel function, or a base.
INDEXED = ("I", "J", "K", "log")


def is_latex(text: str) -> bool:
    """Whether letters that touch are separate symbols, and a script is one character."""
    return bool(re.search(r"[\\{]", text))


def tokenize(text: str, known: Container[str]) -> list[Token]:
    """The tokens. In LaTeX, a short run of letters that is no `known` name is a product."""
    text = _RAISED_FIRST.sub(r"\2\1", text)  # ω^2_T is ω_T^2
    tokens: list[Token] = []
    latex, at, in_matrix = is_latex(text), 0, False
    while True:
        blank = _BLANK.match(text, at)
        if (at := blank.end() if blank else at) == len(text):
            return tokens
        found, at = _next(text, at, known, latex)
        in_matrix = {"matrix": True, "end": False}.get(found[0].text, in_matrix)
        if in_matrix or found[0].text not in ("&", "row"):  # elsewhere these only lay lines out
            apart = bool(blank and _EXPLICIT_SPACE.search(blank[0]))
            tokens += [found[0]._replace(spaced=bool(blank), set_apart=apart), *found[1:]]


def _next(text: str, at: int, known: Container[str], latex: bool) -> tuple[list[Token], int]:
    if size := _SIZE.match(text, at):
        if text.startswith("|", at := size.end()) and size[0].strip() in (r"\left", r"\right"):
            return [Token("sign", "|(" if "left" in size[0] else "|)")], at + 1
        if at == len(text):
            raise ValueError("the formula ends where a bracket should follow")
    if found := _NUMBER.match(text, at):
        return [Token("number", found[0])], found.end()
    if found := _RAISED.match(text, at):
        power = tokenize(unicodedata.normalize("NFKC", found[0]), known)
        return [Token("sign", "^"), Token("sign", "{"), *power, Token("sign", "}")], found.end()
    if unicodedata.decomposition(text[at]).startswith("<fraction>"):
        return [Token("number", unicodedata.normalize("NFKC", text[at]).replace("⁄", "/"))], at + 1
    if found := _MEAN.match(text, at):  # an average is only ever a name
        return [Token("name", f"<{_flattened(found[1])}>")], found.end()
    if found := re.compile(r"d ?Var ?/ ?dE\b").match(text, at):
        return [Token("name", "dVar/dE")], found.end()
    if found := _SIGN.match(text, at):
        return [Token("sign", _SIGNS[found[0]])], found.end()
    return _name(text, module.end() if (module := _MODULE.match(text, at)) else at, known, latex)


def _name(text: str, at: int, known: Container[str], latex: bool) -> tuple[list[Token], int]:
    """A name with its accent, subscript and primes, spelt as SymPy would: omega_T, Ctilde, v'."""
    if found := _ACCENT.match(text, at):
        name = _flattened(found[2]) + found[1].removeprefix("wide")
    elif found := _WORD.match(text, at) or re.compile("[∞∂]").match(text, at):
        name = _flattened(found[0])
        if (
            latex
            and text[at].isascii()
            and text[at] != "\\"
            and 1 < len(name) < 4
            and name not in known
        ):
            return [Token("name", name[0])], at + 1
    else:
        raise ValueError(f"{text[at]!r} has no meaning in a formula")
    at = found.end()
    if text[at : at + 1] in _COMBINING:
        name, at = name + _COMBINING[text[at]], at + 1
    if (digits := re.compile("[0-9]+").match(text, at)) and name + digits[0] in known:
        name, at = name + digits[0], digits.end()
    if below := _SUBSCRIPT.match(text, at):
        raw = below[1] or unicodedata.normalize("NFKC", below[2] or "")
        if latex and re.fullmatch("[A-Za-z]{2}", raw) and f"{name}_{raw}" not in known:
            raw = raw[0]
        script, end = _flattened(raw), below.end() if below[2] else at + 1 + len(raw)
        order = (
            name in INDEXED
            and re.match(r"\s*(\\left\s*)?[(^{]", text[end:])
            and script not in ("l", "")
        )
        if (order and f"{name}_{script}" not in known) or not re.fullmatch(r"\w*", script):
            return [Token("name", name), Token("sign", "_"), *tokenize(f"{{{raw}}}", known)], end
        name, at = f"{name}_{script}", end
    if primes := _PRIMES.match(text, at):
        name, at = name + "'" * len(re.findall("['′]|prime", primes[0])), primes.end()
    return [Token("name", name)], at


def _flattened(text: str) -> str:
    """Letters without their styles, braces and blanks, and with Greek ones spelt out."""
    text = re.sub(_STYLES + r"|\\rm|\\(?:var)(?=[ept])", "", text).replace(r"\frac", "/")
    text = "".join(_spelt(re.sub(r"[\\{}\s]", "", text)))
    return _NAMED.get(text, text)


def _spelt(text: str) -> Iterator[str]:
    for letter in text:
        plain = letter if letter in _NAMED else unicodedata.normalize("NFKC", letter)
        words = unicodedata.name(plain[0], "").replace("LAMDA", "LAMBDA").split()
        if words[:1] == ["GREEK"]:
            yield words[-1].title() if "CAPITAL" in words else words[-1].lower()
        else:
            yield "^" + plain if _RAISED.match(letter) else plain
