"""CCSDS messages, in KVN or XML, as one stream of keys and values."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from hillframe.errors import InputError

MAX_XML_DEPTH = 32

_UNIT = re.compile(r"\[([^\[\]]*)\]$")


class Item(NamedTuple):
    """A line of data has no key. A block's marker has no value."""

    line: int
    key: str
    value: str = ""
    unit: str = ""


def kvn_items(text: str) -> Iterator[Item]:
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if not line or line[:7].upper() == "COMMENT":
            continue
        key, equals, value = line.partition("=")
        if equals:
            unit = _UNIT.search(value) if not key.strip().upper().startswith("OBJECT") else None
            value = value[: unit.start()] if unit else value
            yield Item(number, key.strip().upper(), value.strip(), unit[1].strip() if unit else "")
        else:
            yield Item(number, "", line) if line[0].isdigit() else Item(number, line.upper())


def xml_items(text: str) -> list[Item]:
    """Each element gives an item as it closes. A covariance's are left out."""
    parser = expat.ParserCreate()
    items: list[Item] = []
    opened: list[tuple[str, str]] = []
    pieces: list[str] = []

    def refuse(cause: str) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        opened.append((name, attributes.get("units", "")))
        pieces.clear()
        if len(opened) > MAX_XML_DEPTH:
            refuse(f"the XML is nested deeper than the limit of {MAX_XML_DEPTH}.")
        if name in ("OEM", "OPM", "METADATA"):
            key = "META_START" if name == "METADATA" else f"CCSDS_{name}_VERS"
            items.append(Item(parser.CurrentLineNumber, key))

    def end(_: str) -> None:
        name, unit = opened.pop()
        if not opened or opened[-1][0] in ("METADATA", "STATEVECTOR"):
            items.append(Item(parser.CurrentLineNumber, name, "".join(pieces).strip(), unit))
        pieces.clear()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = lambda *_: refuse("XML entities may not be declared.")
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(
            f"line {error.lineno}: not well-formed XML ({cause}). Is the file cut short?"
        ) from None
    return items
