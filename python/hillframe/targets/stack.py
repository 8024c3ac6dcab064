"""A bound on a firmware's stack, from the compiler's call graph.

The library's routines are not in that graph, so their frames and calls are read from the image. A
call through a pointer may reach any function whose address is taken. Nothing is recursive, so no
function is counted twice in a chain.
"""

import re
import subprocess
from bisect import bisect_right
from collections import defaultdict
from functools import cache
from pathlib import Path

from hillframe.errors import RunError

_ENTRY, _ANY = "firmware_start", "__indirect_call"
# Only the processor calls these, and they start afresh.
_VECTORS = {_ENTRY, "board_entry", "board_reset"}
_NODE = re.compile(r'title: "(?:[^"]*:)?([^"]*)" label: "[^"]*\\n(\d+) bytes \(([\w,]+)\)')
_EDGE = re.compile(r'sourcename: "(?:[^"]*:)?([^"]*)" targetname: "(?:[^"]*:)?([^"]*)"')
_SYMBOL = re.compile(r"^ *\d+: (\w+) +\w+ FUNC .* (\S+)$", re.MULTILINE)
_RELOCATION = re.compile(r"^(\w+) +\w+ +(R_\w+) +\w+ +(\S+)", re.MULTILINE)


def _read(readelf: str, option: str, image: Path) -> str:
    return subprocess.check_output([readelf, "-W", option, image], text=True)


def _library_frames(readelf: str, image: Path, names: dict[str, int]) -> dict[str, int]:
    frames: dict[str, int] = {}
    for entry in _read(readelf, "--debug-dump=frames-interp", image).split("\n\n"):
        if span := re.search(r"pc=(\w+)\.\.(\w+)", entry):
            size = max(map(int, re.findall(r" \w+\+(\d+) ", entry)), default=0)
            inside = range(int(span[1], 16), int(span[2], 16))
            frames |= {name: size for name, address in names.items() if address in inside}
    return frames


def _calls(readelf: str, image: Path, names: dict[str, int]) -> dict[str, set[str]]:
    """Names that share an address share their calls."""
    starts, by_start = sorted(set(names.values())), defaultdict[int, set[str]](set)
    taken = set()
    for section in _read(readelf, "--relocs", image).split("Relocation section"):
        for offset, kind, name in () if "debug" in section[:30] else _RELOCATION.findall(section):
            if name in names and re.search("CALL|JUMP|JAL|BRANCH", kind):
                by_start[starts[bisect_right(starts, int(offset, 16)) - 1]].add(name)
            elif name in names:
                taken.add(name)
    return {name: set(by_start[at]) for name, at in names.items()} | {_ANY: taken - _VECTORS}


def stack_bound_bytes(readelf: str, image: Path) -> int:
    graph = image.with_suffix(".ci").read_text(encoding="utf-8", errors="replace")
    symbols = _SYMBOL.findall(_read(readelf, "--syms", image))
    names = {name: int(address, 16) & ~1 for address, name in symbols}
    frames, calls = _library_frames(readelf, image, names), _calls(readelf, image, names)
    for name, size, kind in _NODE.findall(graph):
        if kind == "dynamic":
            raise RunError(f"the stack has no bound: the frame of {name} is sized as it runs.")
        frames[name] = int(size)
    for caller, called in _EDGE.findall(graph):
        calls.setdefault(caller, set()).add(called)

    @cache
    def deepest(name: str, above: frozenset[str]) -> int:
        """`above` has the functions in this chain that were reached through a pointer."""
        if name == _ANY:
            return max((deepest(each, above | {each}) for each in calls[name] - above), default=0)
        below = (deepest(each, above) for each in calls.get(name, set()) - {name})
        return frames.get(name, 0) + max(below, default=0)

    try:
        return deepest(_ENTRY, frozenset())
    except RecursionError:
        raise RunError("the stack has no bound: the firmware has a recursive call.") from None
