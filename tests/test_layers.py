"""Imports point one way."""

import ast

import pytest

from support import ROOT

PACKAGE = ROOT / "python/hillframe"
# Each may import those after it.
LAYERS = ["cli", "report", "study", "sil", "results", "judge", "computer", "targets", "truth"]
LAYERS += ["scenario", "ephemeris", "core"]
# The judge must not lean on what it checks.
FORBIDDEN = {"judge": {"computer", "targets"}}


def imported_by(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None)
                yield from (f"{module}.{a.name}" if module else a.name for a in node.names)


def test_every_package_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    names = [name.split(".") for name in imported_by(layer)]
    used = {name[1] for name in names if name[0] == "hillframe" and len(name) > 1}
    assert used & {*LAYERS[: LAYERS.index(layer)], *FORBIDDEN.get(layer, ())} == set()
    assert layer == "core" or not any(n[0] == "cffi" or n[-1] in ("ffi", "lib") for n in names)
