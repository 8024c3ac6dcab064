"""Messages in KVN or XML, as one stream of keys and values."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from hillframe.ephemeris.text import numbered_lines
from hillframe.errors import InputError

MAX_XML_DEPTH = 32

_UNIT = re.compile(r"\[([^\[\]]*)\]$")
# The elements whose children are given: those of CCSDS, and of Earth Explorer files.
_BLOCKS = {"METADATA", "STATEVECTOR", "MANEUVERPARAMETERS", "MEANELEMENTS", "TLEPARAMETERS"}
_BLOCKS |= {"FIXED_HEADER", "VARIABLE_HEADER", "OSV"}
_MARKERS = {"METADATA": "META_START", "OMM": "CCSDS_OMM_VERS", "OSV": "OSV"}
_BLOCK_CHARACTERS = 1 << 18


class Item(NamedTuple):
    """A line of data has no key. A block's marker has no value."""

    line: int
    key: str
    value: str = ""
    unit: str = ""


def kvn_items(text: str) -> Iterator[Item]:
    for number, line in numbered_lines(text):
        if line[:7].upper() == "COMMENT":
            continue
        key, equals, value = line.partition("=")
        if equals:
            unit = _UNIT.search(value) if not key.strip().upper().startswith("OBJECT") else None
            value = value[: unit.start()] if unit else value
            yield Item(number, key.strip().upper(), value.strip(), unit[1].strip() if unit else "")
        else:
            yield Item(number, "", line) if line[0].isdigit() else Item(number, line.upper())


def xml_items(text: str) -> Iterator[Item]:
    """Each element gives an item as it closes. A covariance's are left out."""
    parser, first = expat.ParserCreate(), text.find("<")
    lines_above = text.count("\n", 0, first)
    items: list[Item] = []
    opened: list[tuple[str, str]] = []
    pieces: list[str] = []

    def refuse(cause: str) -> None:
        raise InputError(f"line {parser.CurrentLineNumber + lines_above}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        opened.append((name, attributes.get("units") or attributes.get("unit", "")))
        pieces.clear()
        if len(opened) > MAX_XML_DEPTH:
            refuse(f"the XML is nested deeper than the limit of {MAX_XML_DEPTH}.")
        if name in _MARKERS:
            items.append(Item(parser.CurrentLineNumber + lines_above, _MARKERS[name]))

    def end(_: str) -> None:
        name, unit = opened.pop()
        if opened and opened[-1][0] in _BLOCKS:
            value = " ".join("".join(pieces).split())
            items.append(Item(parser.CurrentLineNumber + lines_above, name, value, unit))
        pieces.clear()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = lambda *_: refuse("XML entities may not be declared.")
    for at in range(first, len(text) + _BLOCK_CHARACTERS, _BLOCK_CHARACTERS):
        try:
            parser.Parse(text[at : at + _BLOCK_CHARACTERS], at >= len(text))
        except expat.ExpatError as error:
            cause = f"not well-formed XML ({expat.ErrorString(error.code)})."
            cause += " Is the file cut short?" * (at >= len(text))
            raise InputError(f"line {error.lineno + lines_above}: {cause}") from None
        yield from items
        items.clear()
