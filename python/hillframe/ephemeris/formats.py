"""Tell a file's format from its content, and read it by that."""

import re

from hillframe.ephemeris import omm
from hillframe.ephemeris.assembly import assemble
from hillframe.ephemeris.ccsds import read_ccsds
from hillframe.ephemeris.ccsds_syntax import kvn_items, xml_items
from hillframe.ephemeris.element_sets import History, history_of
from hillframe.ephemeris.hints import Hints
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.sp3 import SP3_START, read_sp3
from hillframe.ephemeris.tables import publishers, stk
from hillframe.ephemeris.tables.layout import Table, find_table
from hillframe.ephemeris.tables.orbits import track_of
from hillframe.ephemeris.tle import TLE_START, tle_sets
from hillframe.errors import InputError

_HEAD_CHARACTERS = 50_000
_KVN_KIND = re.compile(r"^[ \t]*CCSDS_(\w+)_VERS", re.MULTILINE | re.IGNORECASE)
_XML_KIND = re.compile(
    r"<(?:\w+:)?(o[empc]m|a[epc]m|cdm|tdm|rdm|earth_(?:explorer|observation)_file|html)\b",
    re.IGNORECASE,
)
_NOT_READ = {
    r"H1\s+CPF": "an ILRS prediction (CPF)",
    r"H1\s+CRD": "laser ranging data (CRD)",
    r".{60}(CRINEX|RINEX) VERS": "a RINEX file, which is for --rinex and --gnss-orbits",
    r"%=SNX": "a SINEX file",
    r"%=ORBEX": "an ORBEX file",
    r"\*+ Week +\d+ almanac": "a YUMA almanac",
    r"(.*\n){0,2}\w*GIIRV": "an IIRV message",
    r"DAFETF NAIF|KPL/": "a SPICE kernel",
}


def _table(text: str, head: str, hints: Hints) -> Table:
    if re.match(r"stk\.v\.", head, re.IGNORECASE):
        return stk.ephemeris_table(text, hints)
    if stk.REPORT_TITLE.search(head):
        return stk.report_table(text, hints)
    if "$$SOE" in head:
        return publishers.horizons_table(text, hints)
    if publishers.GNV1B_HEADER_END.search(head):
        return publishers.gnv1b_table(text, hints)
    if re.search(r"^ephemeris_start:|^UVW\s*\n\s*\d{13}", head[:1000], re.MULTILINE):
        return publishers.starlink_table(text, hints)
    return find_table(text, hints)


def _message(text: str, head: str, name: str, hints: Hints) -> Ephemeris | History:
    is_xml = head.startswith("<")
    found = (_XML_KIND if is_xml else _KVN_KIND).search(head)
    kind, items = found[1].upper() if found else "", (xml_items if is_xml else kvn_items)(text)
    if kind in ("OEM", "OPM"):
        return assemble(read_ccsds(items, text, hints), hints)
    if kind == "OMM":
        return history_of(omm.omm_sets(omm.item_records(items)), hints)
    if kind.startswith("EARTH"):
        return assemble(
            [track_of(publishers.explorer_table(text, hints), text, name, hints)], hints
        )
    if kind in ("", "HTML"):
        raise InputError(
            f"it is {'a web page' if kind else 'XML of no kind that is read'}, not an orbit file."
        )
    raise InputError(
        f"it is a CCSDS {kind:.20}. Of those messages, only OEM and OPM and OMM are read."
    )


def read_any(text: str, name: str, hints: Hints) -> Ephemeris | History:
    head = text[:_HEAD_CHARACTERS].lstrip()
    for start, kind in _NOT_READ.items():
        if re.match(start, text[:1000].lstrip("\n"), re.IGNORECASE):
            raise InputError(f"it is {kind}, and is not read as an orbit.")
    # An OMM in CSV may have its version as a column.
    if not head.startswith(("<", "{", "[")) and (header := omm.OMM_HEADER.search(text, 0, 5000)):
        return history_of(omm.omm_sets(omm.csv_records(text, header)), hints)
    if head.startswith("<") or _KVN_KIND.search(head):
        return _message(text, head, name, hints)
    if re.match(r'\[\s*[]{]|\{\s*["}]', head):
        return history_of(omm.omm_sets(omm.json_records(text)), hints)
    if SP3_START.match(head):
        return assemble(read_sp3(text, hints), hints)
    if TLE_START.search(head):
        return history_of(tle_sets(text), hints)
    return assemble([track_of(_table(text, head, hints), text, name, hints)], hints)
