"""The core's GNSS filters, and the records that go in and come out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hillframe.core.binding import check, dtype_of, enum_names, ffi, lib, pointer, to_python
from hillframe.errors import InputError

CHANNELS: int = lib.HF_GNSS_CHANNELS
LAST_SATELLITE: int = lib.HF_GNSS_LAST_GPS
POWERS: int = lib.HF_GNSS_TERMS // 3
POLYNOMIAL: int = lib.HF_GNSS_POLYNOMIAL
TERMS = {name: place for place, name in enum_names("hf_gnss_term", "HF_TERM_").items()}

EPOCH = dtype_of("hf_gnss_epoch")
EPHEMERIS = dtype_of("hf_gnss_ephemeris")
GNSS_INPUT = dtype_of("link_gnss_input")
SOLUTION = dtype_of("hf_gnss_solution")


def gnss_table(parameters: Mapping[str, Any]) -> Any:
    """Return an hf_gnss_parameters with these fields, and the defaults of any others."""
    return ffi.new(
        "hf_gnss_parameters *", to_python(lib.hf_gnss_parameters_default()) | dict(parameters)
    )


def raw_pointer(raw: NDArray[np.void] | None) -> Any:
    return ffi.NULL if raw is None else pointer(raw, "link_gnss_input")


def as_raw(record: Any) -> NDArray[np.void]:
    """Check one of a user's records."""
    raw = np.asarray(record)
    if raw.dtype != GNSS_INPUT or raw.size != 1:
        raise InputError(f"gnss: expected one record of hf.GNSS_INPUT, got {record!r:.60}.")
    if max(each["count"].max() for each in (raw, raw["base"], raw["rover"])) > CHANNELS:
        raise InputError(f"gnss: a count is over {CHANNELS}.")
    return raw.reshape(1)


class GnssFilters:
    """One hf_gnss. `parameters` has the fields of hf_gnss_parameters."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.handle = ffi.new("hf_gnss *")
        self._check(lib.hf_gnss_init(self.handle, gnss_table(parameters)))

    @staticmethod
    def _check(status: int) -> None:
        if status:
            raise InputError("sensors.gnss: outside the range that the flight core accepts.")

    def upload(self, parameters: Mapping[str, Any]) -> None:
        self._check(lib.hf_gnss_set_parameters(self.handle, gnss_table(parameters)))

    def run(self, raw: NDArray[np.void]) -> NDArray[np.void]:
        solutions = np.zeros(len(raw), SOLUTION)
        rows = raw_pointer(raw), pointer(solutions, "hf_gnss_solution")
        check(lib.hil_run_gnss(self.handle, len(raw), *rows).status, "an epoch")
        return solutions

    def integers(self, band: int) -> dict[int, int]:
        """Return those that are held, by satellite."""
        cycles = ffi.new("double *")
        return {
            satellite: round(cycles[0])
            for satellite in range(1, LAST_SATELLITE + 1)
            if not lib.hf_gnss_integer(self.handle, satellite, band, cycles)
        }
