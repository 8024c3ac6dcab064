"""Numbers as people read them."""

_PREFIXES = {
    "m": ((1e4, 1e3, "km"), (0.1, 1.0, "m"), (1e-5, 1e-3, "mm"), (0.0, 1e-6, "µm")),
    "m/s": ((1.0, 1.0, "m/s"), (1e-6, 1e-3, "mm/s"), (0.0, 1e-6, "µm/s")),
    "m/s²": ((1.0, 1.0, "m/s²"), (1e-3, 1e-3, "mm/s²"), (0.0, 1e-6, "µm/s²")),
    "kg": ((1.0, 1.0, "kg"), (0.0, 1e-3, "g")),
    "s": (
        (172800.0, 86400.0, "days"),
        (7200.0, 3600.0, "h"),
        (0.1, 1.0, "s"),
        (1e-4, 1e-3, "ms"),
        (1e-7, 1e-6, "µs"),
        (0.0, 1e-9, "ns"),
    ),
}


def unit_for(size: float, unit: str) -> tuple[float, str]:
    """Return the multiple of a unit that suits a size, and its name."""
    choices = _PREFIXES.get(unit, ()) if size else ()
    return next(((s, name) for least, s, name in choices if abs(size) >= least), (1.0, unit))


def quantity(value: float | None, unit: str = "", digits: int = 3) -> str:
    if value is None:
        return "no value"
    if isinstance(value, int) and not unit:
        return f"{value:,}"
    scale, name = unit_for(value, unit)
    return f"{float(f'{value / scale:.{digits}g}'):.12g} {name}".strip()
