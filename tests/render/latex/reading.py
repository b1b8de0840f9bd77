"""Reads TeX back as a reader would, so that a printed formula can be compared with its meaning."""

import re

import sympy as sp

LAYOUT = re.compile(r"\\penalty-?\d+|\\(?:left|right|bigg?[lr]|cdot|[*,])")
TOKEN = re.compile(r"\\mathrm\{e\}|\\[a-z]+|\\[{}]|\d+(?:\.\d+)?|\S")
CLOSING = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", r"\lvert": r"\rvert"}


def read_tex(tex, symbols):
    """`symbols` maps single letters to what they stand for."""
    tokens = [*TOKEN.findall(LAYOUT.sub(" ", tex)), "end"][::-1]

    def total():
        value = sp.S.Zero if tokens[-1] == "-" else product()
        while tokens[-1] in "+-":
            value += {"+": 1, "-": -1}[tokens.pop()] * product()
        return value

    def is_over():
        return tokens[-1] in ("+", "-", "/", "end", *CLOSING.values())

    def product():
        value = power()
        while not is_over():
            value *= power()
        if tokens[-1] == "/":
            tokens.pop()
            value /= power()
            assert is_over() and tokens[-1] != "/", f"a/b c and a/b/c are ambiguous: {tex}"
        return value

    def power():
        value = atom()
        if tokens[-1] == "^":
            tokens.pop()
            value **= atom()
        return value

    def atom():
        token = tokens.pop()
        if token in CLOSING:
            value = total()
            assert tokens.pop() == CLOSING[token], tex
            return abs(value) if token == r"\lvert" else value
        if token == r"\frac":
            return atom() / atom()
        if token == r"\ln":
            bare, value = tokens[-1] not in CLOSING, sp.log(atom())
            assert not bare or tokens[-1] == r"\ln" or is_over() or tokens[-1] in CLOSING, f"ambiguous: {tex}"
            return value
        if token in (r"\sqrt", r"\exp"):
            return getattr(sp, token[1:])(atom())
        if token == r"\pi" and token not in symbols:
            return sp.pi
        return sp.E if token == r"\mathrm{e}" else symbols[token] if token in symbols else sp.Rational(token)

    value = total()
    assert tokens == ["end"], tex
    return value
