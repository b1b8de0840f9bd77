"""Angles: their sines and cosines are solved for, on the unit circle, and then give the angles back."""

from dataclasses import replace
from math import inf, prod

import sympy as sp

from derive.algebra.polynomials.formulas import Atom, Formula, rewritten
from derive.algebra.polynomials.fractions import Fraction, Poly
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.polynomials.trigonometry import angle, sine_and_cosine
from derive.algebra.solving import triangular
from derive.algebra.solving.triangular import Link, Piece
from derive.analysis.equilibria.locus import Face
from derive.analysis.preparation.as_declared import fresh_names


def on_circles(face: Face, start: Piece, depth: float) -> tuple[Face, list[Piece]]:
    """The face with each sine and cosine named, and its solutions."""
    ring, system = face.ring, face.system
    named, pairs, plain = dict[sp.Symbol, sp.Expr](), dict[int, list[Fraction]](), dict[int, Fraction]()
    for x in system.angles:
        names = fresh_names(system, [[f"s_{x.name}"], [f"c_{x.name}"]])
        symbols = [sp.Symbol(name, real=True) for name in names]
        named |= dict(zip(symbols, (sp.sin(x), sp.cos(x)), strict=True))
        pairs[ring.index[x]] = [ring(each) for each in symbols]
        for kernel, symbol in zip(sine_and_cosine(ring, ring(x)), symbols, strict=True):
            plain[min(kernel.variables)] = ring(symbol)

    def algebraic(poly: Poly) -> Fraction:
        value = ring.substitute(Fraction(poly), plain)
        if not ring.support(value).isdisjoint(pairs):
            raise TooHardError("a sine or cosine stands inside another function")
        return value

    def side(atom: Atom) -> Formula:
        return ring.has(prod((algebraic(f.poly) for f in atom.factors), start=ring.one), atom.signs)

    circles = ((s**2 + c**2 - 1).num for s, c in pairs.values())
    unknowns = (*(i for i in start.unknowns if i not in pairs), *(ring.index[each] for each in named))
    equations = (*(algebraic(each).num for each in start.equations), *circles)
    pieces = []
    for piece in triangular.completed(
        face.parameters, Piece(equations, unknowns, rewritten(start.side, side)), depth, inf
    ):
        if piece.coincidences <= depth:
            if piece.unknowns:
                raise TooHardError("they are not isolated, and only differences of the angles may matter")
            values = piece.values(ring)
            found = {
                i: angle(ring, *(ring.substitute(each, values) for each in pair)) for i, pair in pairs.items()
            }
            links = (Link("linear", i, (ring.generator(i) - value).num, value) for i, value in found.items())
            piece = replace(piece, links=(*piece.links, *links))
        pieces.append(piece)
    return replace(face, forces=named), pieces
