"""LaTeX, as SymPy prints it and as people write it, turned into plain notation."""

import re

_COMMAND = re.compile(r"\\([A-Za-z]+|.)")
_SPACING = re.compile(
    r"\\(left|right|displaystyle|limits|q?quad|[,;:! \[\]])(?![a-z])|\\[,;:! ]|[$&]|```(math)?"
)
_FUNCTION = re.compile(
    r"\\((?:arc|a)?(?:sin|cos|tan|cot|sec|csc)h?|exp|log|ln|erfc?|Phi_q)(?![A-Za-z])"
)
_DERIVATIVE = re.compile(
    r"\\frac\{(?:d|\\partial)\}\{(?:d|\\partial) *(\\?\w+)\} *(\\\w+) *\{ *(\([^()]*\)) *\}"
)


def to_plain(latex: str) -> str:
    r"""The same formula with no commands or braces. A product may be left without its sign.

    Examples
    --------
    >>> print("".join(to_plain(r"\frac{\sin^{2}{\left(\theta \right)}}{\omega_{T}}").split()))
    (((sin((theta)))^(2))/(omega_T))
    """
    text = latex.replace(r"\left|", r"\Abs(").replace(r"\right|", ")")
    text = _SPACING.sub(" ", text)
    text = re.sub(r"\\(?:operatorname|mathrm|text)\{([A-Za-z]+)\}", r"\\\1 ", text)
    text = re.sub(r"\\tilde *\{?C\}?", r"\\Ctilde ", text)
    text = re.sub(r"\b([IJK])_\{?(\d+)\}? *\(", lambda m: rf"\bessel{m[1].lower()}({m[2]}, ", text)
    text = re.sub(r"(?<![\w\\])i(?!\w)", "I", text)
    text = _DERIVATIVE.sub(r"\\Derivative(\2\3, \1)", text)
    text = re.sub(r" *_\{\s*\\?(\w+)\s*\}", r"_\1", text)
    return _converted(text)


def _converted(text: str) -> str:
    plain, rest = "", text
    while rest:
        if function := _FUNCTION.match(rest):
            rest, power = rest[function.end() :].lstrip(), None
            if rest.startswith("^"):  # sin² x is (sin x)²
                power, rest = _argument(rest[1:])
            argument, rest = _argument(rest)
            plain += (
                f" ({function[1]}({argument}))^({power}) "
                if power
                else f" {function[1]}({argument}) "
            )
        elif command := _COMMAND.match(rest):
            piece, rest = _command(command[1], rest[command.end() :])
            plain += piece
        elif rest[0] in "{^":
            group, after = _argument(rest.removeprefix("^"))
            plain, rest = f"{plain}{'^' if rest[0] == '^' else ''}({group})", after
        else:
            plain, rest = plain + rest[0], rest[1:]
    return plain


def _command(name: str, rest: str) -> tuple[str, str]:
    """What a command stands for, and the text after its arguments."""
    if name in ("frac", "tfrac", "dfrac"):
        numerator, rest = _argument(rest)
        denominator, rest = _argument(rest)
        return f" (({numerator})/({denominator})) ", rest
    if name == "sqrt":
        degree = re.match(r"\[(\d+)\]", rest)
        radicand, rest = _argument(rest[degree.end() :] if degree else rest)
        return f" (({radicand})^(1/{degree[1] if degree else 2})) ", rest
    if name in ("int", "sum") or not name.isalpha():
        raise ValueError(f"\\{name} is not read from LaTeX; write the formula as plain text")
    return " * " if name in ("cdot", "times") else f" {name}{'' if rest[:1] == '_' else ' '}", rest


def _argument(text: str) -> tuple[str, str]:
    """The next group in braces or brackets, or else the next symbol, and the text after it."""
    text = text.lstrip()
    if not text:
        raise ValueError("the formula ends where a LaTeX command needs an argument")
    if text[0] not in "{(":
        end = command.end() if (command := _COMMAND.match(text)) else 1
        return _converted(text[:end]), text[end:]
    depth = 0
    for end, character in enumerate(text):
        depth += (character in "{(") - (character in "})")
        if not depth:
            return _converted(text[1:end]), text[end + 1 :]
    raise ValueError("the formula has a brace or a bracket that is not closed")
