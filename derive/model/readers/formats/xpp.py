"""The contents of an XPP file, as XPPAUT reads it. Names are kept in lower case, and spelled as defined."""

import re

from derive.model.errors import ModelError
from derive.model.readers.formats.contents import Call, Contents, unsupported
from derive.model.readers.formats.xpp_formulas import NAME, NUMBER, formula_of
from derive.model.readers.formats.xpp_lines import statements

# The first that fits counts.
LEFT_SIDES = {
    "rate": rf"({NAME})'|d({NAME})/dt",
    "next": rf"({NAME})\(t\+1\)",
    "start": rf"({NAME})\(0\)",
    "function": rf"({NAME})\({NAME}(?:,{NAME})*\)",
    "rule": rf"!?({NAME})",
}
# XPPAUT knows a keyword by its first letter or two.
REFUSED = {
    "w": "noise (wiener)",
    "gr": "a group",
    "g": "an event (global)",
    "t": "a table",
    "m": "a Markov chain (markov)",
    "v": "an integral equation (volterra)",
    "sp": "a network (special)",
    "so": "an algebraic equation (solve)",
    "e": "compiled code (export)",
    "op": "a file of options",
}
IGNORED = ("a", "b", "on", "se")  # aux, bndry, only and set leave the equations as they are


def xpp_contents(text: str) -> Contents:
    contents = Contents(rules={"pi": Call("pi", (), 0)})
    initial: list[tuple[str, float, int]] = []
    method = ""
    for line, statement in statements(text):
        if statement.startswith("@"):
            method = [method, *re.findall(r"(?i)\bmeth\w* ?= ?(\w)", statement)][-1].lower()
        elif not _read_definition(statement, line, contents, initial):
            keyword, _, rest = statement.partition(" ")
            if keyword.lower() == "done" or re.fullmatch(r"(?i)d[a-z]*", statement):
                break
            _read_command(keyword.lower(), rest, line, contents, initial)
    for name, value, line in initial:
        if name.lower() in contents.rates:
            contents.starts[name.lower()] = value
        else:
            contents.warnings.append(f"line {line}: {name} is not a state, so its initial value is ignored")
    contents.discrete |= method == "d"
    contents.signless = set(contents.rates)
    return contents


def _read_definition(
    statement: str, line: int, contents: Contents, initial: list[tuple[str, float, int]]
) -> bool:
    left, equals, right = statement.partition("=")
    left = re.sub(r" ?([^\w ]) ?", r"\1", left).strip()
    if equals and left == "0":
        raise unsupported("an algebraic equation", line)
    fits = ((kind, re.fullmatch(pattern, left, re.IGNORECASE)) for kind, pattern in LEFT_SIDES.items())
    kind, found = next(((kind, found) for kind, found in fits if found), ("", None))
    if not equals or not found:
        return False
    name = next(filter(None, found.groups()))
    if kind == "start":
        initial.append((name, _leading_number(name, right.replace(" ", ""), line, contents), line))
    elif kind == "function":
        if (arguments := re.findall(NAME, left.lower())[1:]) == ["t"] and re.search(r"(?i)\bint[{\[]", right):
            raise unsupported(REFUSED["v"], line)
        contents.functions[_new(f"{name}()", line, contents)] = arguments, formula_of(right, line)
    elif kind == "rule":
        contents.rules[_new(name, line, contents)] = formula_of(right, line)
    else:
        key = _new(name, line, contents)
        contents.rates[key], contents.starts[key] = formula_of(right, line), 0.0
        contents.discrete |= kind == "next"
    return True


def _read_command(
    keyword: str, rest: str, line: int, contents: Contents, initial: list[tuple[str, float, int]]
) -> None:
    if not keyword.isalpha() or not rest or not keyword.startswith(("p", "n", "i", *REFUSED, *IGNORED)):
        raise ModelError(f"line {line}: cannot read {f'{keyword} {rest}'.strip()[:60]!r} as XPP")
    for prefix, construct in REFUSED.items():
        if keyword.startswith(prefix):
            raise unsupported(construct, line)
    if keyword.startswith(IGNORED):
        return
    for item in re.findall(r"[^ ,;]+", re.sub(r" ?= ?", "=", rest)):
        name, _, text = item.partition("=")
        if not re.fullmatch(NAME, name := name.removesuffix("(0)")):
            raise ModelError(f"line {line}: cannot read {item[:60]!r}; write name=number")
        value = _leading_number(name, text or "0", line, contents)
        if keyword.startswith("i"):
            initial.append((name, value, line))
        elif keyword.startswith("p"):
            contents.starts[_new(name, line, contents)] = value
        else:
            contents.rules[_new(name, line, contents)] = value


def _leading_number(name: str, text: str, line: int, contents: Contents) -> float:
    """XPPAUT takes no formula for a value, and silently drops what follows the number."""
    found = re.match(rf"[-+]?{NUMBER}", text)
    value = float(found[0]) if found else 0.0
    if not found or found[0] != text:
        contents.warnings.append(
            f"line {line}: {name}={text[:40]} is read as {value:g}, as in XPPAUT; write a plain number"
        )
    return value


def _new(name: str, line: int, contents: Contents) -> str:
    if (key := name.lower()) == "t":
        raise ModelError(f"line {line}: {name} is time in XPP, and cannot be defined")
    if key in contents.spellings:
        raise ModelError(f"line {line}: {name} is defined twice; XPP ignores case")
    if key == "pi":
        del contents.rules[key]
    contents.spellings[key] = name
    return key
