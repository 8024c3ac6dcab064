"""The core's GNSS filters on recorded receivers, with no truth."""

import warnings
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hillframe.core.arrays import Array, as_scalar
from hillframe.core.earth import Earth
from hillframe.core.gnss import GnssFilters
from hillframe.core.outputs import Records, joined
from hillframe.ephemeris.gnss_orbits import orbits_for
from hillframe.ephemeris.observations import Observations, read_observations, read_pair
from hillframe.ephemeris.orbit import Ephemeris
from hillframe.ephemeris.orientation import orientation_lines, pole_of_date, to_gcrf
from hillframe.errors import EnvelopeWarning, InputError
from hillframe.textfile import FilePath

_EPOCHS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Baseline:
    """The rover less the base, on Earth-fixed axes, at `times` in seconds from the UTC `epoch`.

    There is a row for each epoch with a solution. `fixed` says whether it had integers, and
    `sigma_m` is its 3-D sigma. `integers` has those held at the end, by band and satellite, as in
    integers["L1"]["G03"]. Only their differences between satellites have a meaning.
    """

    epoch: datetime
    times: Array = field(repr=False)
    baseline_m: Array = field(repr=False)
    fixed: NDArray[np.bool_] = field(repr=False)
    sigma_m: Array = field(repr=False)
    satellites: NDArray[np.uint32] = field(repr=False)
    integers: dict[str, dict[str, int]]
    slips: int
    notes: tuple[str, ...]


def _solve(
    base: Observations, rover: Records | None, orbits: FilePath, **parameters: Any
) -> tuple[Records, GnssFilters, list[str]]:
    epochs = base.epochs
    table = orbits_for(orbits, base.epoch, epochs)
    parameters["earth"] = asdict(Earth(pole_eci=pole_of_date(base.epoch)))
    parameters["orientation"] = orientation_lines(base.epoch, *epochs["time_s"][[0, -1]])
    filters, pieces = GnssFilters(parameters), []
    for first in range(0, len(epochs), _EPOCHS_AT_ONCE):
        rows = slice(first, first + _EPOCHS_AT_ONCE)
        theirs = None if rover is None else rover[rows]
        pieces.append(filters.run(table.raw(epochs[rows], theirs, first, epochs[:first])))
    return joined(pieces), filters, base.notes + table.notes


def _note_gaps(has_solution: NDArray[np.bool_], notes: list[str]) -> None:
    """An orbit needs two epochs, so the first may well have none."""
    if (missing := int((~has_solution[1:]).sum())) > 0:
        notes.append(f"{missing:,} of {len(has_solution):,} epochs have no solution.")
    if missing > len(has_solution) / 10:
        warnings.warn(notes[-1], EnvelopeWarning, stacklevel=3)


def gnss_baseline(base_rinex: FilePath, rover_rinex: FilePath, orbits: FilePath) -> Baseline:
    """Find the baseline at each epoch from differenced phase, on the ground or in orbit.

    `orbits` is a RINEX navigation file or an SP3 file. No motion is assumed between epochs.
    """
    base, rover = read_pair(base_rinex, rover_rinex)
    solutions, filters, notes = _solve(base, rover.epochs, orbits)
    if not (has_solution := solutions["has_baseline"]).any():
        raise InputError(
            f"'{base.name}' and '{rover.name}' have no epoch with four good satellites in common."
        )
    notes += rover.notes
    _note_gaps(has_solution, notes)
    kept = solutions[has_solution]
    return Baseline(
        base.epoch,
        kept["time_s"].copy(),
        kept["baseline_fixed_m"].copy(),
        kept["is_fixed"].copy(),
        np.sqrt(kept["covariance_eci_m2"][:, [0, 2, 5]].sum(axis=1)),
        kept["common"].copy(),
        {
            f"L{band + 1}": {f"G{prn:02}": n for prn, n in filters.integers(band).items()}
            for band in (0, 1)
        },
        int(solutions["slips"][-1]),
        tuple(notes),
    )


def gnss_orbit(rinex: FilePath, orbits: FilePath, *, antenna_height_m: float = 0.0) -> Ephemeris:
    """Filter one receiver's orbit, forwards only. `orbits` is RINEX navigation data or SP3.

    It is the antenna's orbit, unless that is given as `antenna_height_m` above the centre of mass.
    """
    if abs(height_m := as_scalar("antenna_height_m", antenna_height_m)) > 100.0:
        raise InputError(f"antenna_height_m: must be from -100 to 100, got {height_m:g}.")
    receiver = read_observations(rinex)
    solutions, _, notes = _solve(receiver, None, orbits, antenna_height_m=height_m)
    if not (has_solution := solutions["has_orbit"]).any():
        raise InputError(
            f"'{receiver.name}' gives no orbit. It needs a receiver in orbit, with four satellites"
            " at two epochs within two minutes."
        )
    _note_gaps(has_solution, notes)
    times_s = solutions["time_s"][has_solution]
    states = to_gcrf("itrf", receiver.epoch, times_s, solutions["orbit_fixed"][has_solution])
    return Ephemeris(receiver.name, receiver.epoch, times_s, states, notes=tuple(notes))
