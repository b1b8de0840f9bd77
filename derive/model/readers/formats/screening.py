"""A first pass over XML, so that libsbml sees only plain SBML of a bounded depth."""

import re
from xml.parsers import expat

from derive.model.errors import ModelError
from derive.model.limits import DEEPEST_FORMULA, LARGEST_EQUATION
from derive.model.readers.formats.contents import unsupported


def screened(text: str) -> str:
    """Declared as the UTF-8 that it now is. Every line keeps its number."""
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda old: "\n" * old[0].count("\n"), text)
    text = f'<?xml version="1.0" encoding="UTF-8"?>{text}'
    parser = expat.ParserCreate(namespace_separator=" ")
    widths: list[int] = []  # the number of children so far, of each open element
    required: set[str] = set()

    def doctype(*_: object) -> None:
        line = parser.CurrentLineNumber
        raise ModelError(f"line {line}: SBML has no DOCTYPE, and entities are not expanded; remove it")

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber
        space, _, element = tag.rpartition(" ")
        if not widths:
            if element != "sbml":
                raise ModelError(f"line {line}: this is XML but not SBML; it starts with <{element}>")
            required.update(
                key.removesuffix(" required")
                for key, value in attributes.items()
                if key.endswith(" required") and value in ("true", "1")
            )
        else:
            widths[-1] += 1
            for package in sorted(required & {space, *(key.rpartition(" ")[0] for key in attributes)}):
                raise unsupported(
                    f"the SBML package {re.sub(r'/version.$', '', package).split('/')[-1]}", line
                )
            # libsbml nests a long sum, or a formula of level 1, as deeply as it is long.
            if max(widths[-1], len(attributes.get("formula", ""))) > LARGEST_EQUATION:
                raise ModelError(
                    f"line {line}: a list or formula is past the limit of {LARGEST_EQUATION} items"
                )
        widths.append(0)
        if len(widths) > DEEPEST_FORMULA:
            raise ModelError(f"line {line}: nested too deeply: the limit is {DEEPEST_FORMULA} levels")

    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: widths.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ModelError(f"line {error.lineno}: the XML is broken: {expat.ErrorString(error.code)}") from None
    return text
