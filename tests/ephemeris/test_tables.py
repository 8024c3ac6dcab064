"""What a table says of itself, in any place and words, and the flags that say the rest."""

from datetime import timedelta

import numpy as np
import pytest

import hillframe as hf
from orbit_files import EPOCH, clock, oem, on_axes, orbit, read, sp3
from support import assert_close, cli

TIMES = np.arange(0.0, 2400.0, 120.0)
STATES = orbit(TIMES)
VECTORS = "x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"
TOLERANCE = [0.05] * 3 + [1e-4] * 3


def iso(scale="UTC", spelling="%Y-%m-%dT%H:%M:%S.%f"):
    return lambda t: clock(t, scale).strftime(spelling)


def rows(time=None, frame="GCRF", gap=",", unit=1e3, states=STATES):
    pairs = zip(TIMES, on_axes(frame, TIMES, states) / unit, strict=True)
    return "".join(
        gap.join([(time or iso())(t), *(f"{v:.10f}" for v in row)]) + "\n" for t, row in pairs
    )


def since(*origin, scale="UTC", unit=1.0):
    start = clock(0).replace(*origin, *[0] * (6 - len(origin)))
    return lambda t: f"{(clock(t, scale) - start) / timedelta(seconds=unit):.4f}"


def mjd_and_seconds(t):
    return f"{59277 + (84600 + t) // 86400:.0f},{(84600 + t) % 86400}"


def gmat_days(t):
    return f"{29277 + 0.5 + (84600 + 37.0343817 + t) / 86400:.11f}"


def horizons(plane, states, units="KM-S"):
    records = "".join(
        f"2459278.5 = A.D. {clock(t + 0.00143, 'TT'):%Y-%b-%d %H:%M:%S.%f} TDB \n"
        + " X ={:.15E} Y ={:.15E} Z ={:.15E}\n VX={:.15E} VY={:.15E} VZ={:.15E}\n".format(*row)
        + " LT= 2.3E-02 RG= 6.9E+03 RR=-1.0E-03\n"
        for t, row in zip(TIMES, states, strict=True)
    )
    return (
        "Target body name: Made up (-1)\nCenter body name: Earth (399)    {source: DE441}\n"
        f"Center-site name: BODY CENTER\nOutput units    : {units}\n"
        f"Reference frame : {plane}\n****\n"
        f"JDTDB\n   X     Y     Z\n   VX    VY    VZ\n   LT    RG    RR\n****\n"
        f"$$SOE\n{records}$$EOE\n"
    )


def on_the_ecliptic(states):
    turned = (states[:, 1::3] + 1j * states[:, 2::3]) * np.exp(-1j * np.radians(84381.448 / 3600))
    return np.stack([states[:, ::3], turned.real, turned.imag], axis=2).reshape(-1, 6)


STK_TIME = iso(spelling="%d %b %Y %H:%M:%S.%f")
STK_HEADER = (
    "  Time (UTCG)    x (km)  y (km)  z (km)  vx (km/sec)  vy (km/sec)  vz (km/sec)\n--- ---\n"
)
GMAT = "  ".join(f"Sat.EarthFixed.{k}" for k in ["X", "Y", "Z", "VX", "VY", "VZ"])
TABLES = {
    "frame-by-key": f"# Reference frame: TEME\nutc,{VECTORS}\n" + rows(frame="TEME"),
    "frame-in-prose": f"% States in the true of date frame\nutc,{VECTORS}\n" + rows(frame="TOD"),
    "frame-in-a-title": f"Frame,J2000,,\nutc,{VECTORS}\n" + rows(frame="EME2000"),
    "frame-refined": f"# frame = ECI (TEME)\nutc,{VECTORS}\n" + rows(frame="TEME"),
    "frame-that-was-left": f"# converted from TEME to GCRF\nutc,{VECTORS}\n" + rows(),
    "frame-below": f"utc,{VECTORS}\n{rows(frame='MOD')}# REF_FRAME = MOD\n",
    "two-on-a-line": f"# frame: ITRF2014, time scale: TAI\ntime,{VECTORS}\n"
    + rows(iso("TAI"), "ITRF"),
    "scale-in-prose": f"# Made 2021-05-01 10:00 UTC. Times are GPS.\ntime,{VECTORS}\n"
    + rows(iso("GPS")),
    "with-asides": f"# Frame: TEME (not J2000)\n# Center: ESOC\n# Epochs in GPS (UTC + 18)\n"
    f"time,{VECTORS}\n" + rows(iso("GPS"), "TEME"),
    "day-and-fraction": f"jd_utc,fraction,{VECTORS}\n"
    + rows(lambda t: f"2459277.5,{(84600 + t) / 86400:.12f}"),
    "in-columns": f"frame,time_system,time,{VECTORS}\n"
    + rows(lambda t: f"TEME,TT,{iso('TT')(t)}", "TEME"),
    "frame-first-or-last": "utc,teme_x_km,y_km_teme,Z (TEME) [km],vx_km_s,vy_km_s,vz_km_s\n"
    + rows(frame="TEME"),
    "units-in-a-comment": "# Units: m, m/s\nutc,x,y,z,vx,vy,vz\n" + rows(unit=1.0),
    "two-scales": f"gps,utc,{VECTORS}\n" + rows(lambda t: f"{iso('GPS')(t)},{iso()(t)}"),
    "an-index": f"\tid\tutc\t{VECTORS}\n".replace(",", "\t")
    + rows(lambda t: f"7\t{t:.0f}\t{iso()(t)}", gap="\t"),
    "spaces": f"utc {VECTORS}\n".replace(",", " ")
    + rows(iso(spelling="%Y-%m-%d %H:%M:%S"), gap=" "),
    "spaces-alone": f"# utc {VECTORS}\n".replace(",", " ")
    + rows(iso(spelling="%Y %m %d %H %M %S"), gap=" "),
    "date-and-time": f"date time_utc {VECTORS}\n".replace(",", " ") + rows(STK_TIME, gap=" "),
    "six-columns": f"# time scale: UTC\nyear,month,day,hour,min,sec,{VECTORS}\n"
    + rows(iso(spelling="%Y,%m,%d,%H,%M,%S")),
    "day-of-year": f"year,doy,sod_utc,{VECTORS}\n"
    + rows(lambda t: f"{clock(t):%Y,%j},{(84600 + t) % 86400}"),
    "mjd-and-seconds": f"mjd_utc,sod,{VECTORS}\n" + rows(mjd_and_seconds),
    "gps-week": f"gps_week,tow,{VECTORS}\n" + rows(lambda t: f"2147,{4 * 86400 + 84618 + t}"),
    "unix-milliseconds": f"unix_ms,{VECTORS}\n" + rows(since(1970, 1, 1, unit=1e-3)),
    "j2000-seconds": f"seconds since J2000,{VECTORS}\n" + rows(since(2000, 1, 1, 12, scale="TT")),
    "origin-in-heading": f"minutes since 2021-03-04 00:00:00 UTC,{VECTORS}\n"
    + rows(since(2021, 3, 4, unit=60)),
    "origin-in-comment": f"# Epoch: 2021-03-04T23:30:18 GPS\nt_s,{VECTORS}\n" + rows(str),
    "backwards": f"utc,{VECTORS}\n" + "".join(rows().splitlines(True)[::-1]),
    "gmat": f"Sat.A1ModJulian  {GMAT}\n" + rows(gmat_days, "ITRF", "  "),
    "stk-report": f"Satellite-A:  Fixed Position & Velocity\n\n{STK_HEADER}"
    + rows(STK_TIME, "ITRF", "  "),
    "stk-km": "stk.v.11.0\nBEGIN Ephemeris\nScenarioEpoch 4 Mar 2021 23:30:00.0\n"
    "DistanceUnit Kilometers\n"
    f"CoordinateSystem TEMEOfDate\nEphemerisTimePosVel\n{rows(str, 'TEME', ' ')}END Ephemeris\n",
    "horizons": horizons("Ecliptic of J2000.0", on_the_ecliptic(STATES) / 1e3),
    "horizons-by-day": horizons("ICRF", STATES / 1e3 * np.repeat([1, 86400], 3), "KM-D"),
}


def assert_is_the_orbit(found, states=STATES):
    assert_close((found.epoch - EPOCH).total_seconds(), 0.0, 5e-5)
    assert_close(found.times, TIMES, 5e-6)
    assert_close(found.states, states, TOLERANCE)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_read_by_what_it_states(name, tmp_path):
    assert_is_the_orbit(read(TABLES[name], tmp_path))


@pytest.mark.parametrize("name", TABLES)
def test_a_damaged_table_gives_an_input_error_or_an_orbit(name, tmp_path):
    draw, text = np.random.default_rng(15), TABLES[name]
    for _ in range(25):
        at, junk = draw.integers(600), "".join(draw.choice(list("09.-e \n=,:#"), draw.integers(3)))
        try:
            found = read(text[:at] + junk + text[at + draw.choice([0, 2, 30, 9000]) :], tmp_path)
        except (hf.InputError, hf.EnvelopeWarning):
            continue
        assert np.isfinite(found.states).all()


def test_ut1_is_a_time_scale(tmp_path):
    # The IERS series EOP C04 gives UT1 less UTC as -0.1716 s on that day.
    found = read(f"ut1,{VECTORS}\n" + rows(), tmp_path)
    assert_close((found.epoch - EPOCH).total_seconds(), 0.171, 2e-3)


OTHER = orbit(TIMES, STATES[0] + [0, 300, 400, 0, 0, 0])


def interleaved(heading):
    each = [rows(lambda t, n=n: f"{n},{iso()(t)}", states=s) for n, s in ((7, STATES), (8, OTHER))]
    pairs = zip(*(text.splitlines(True) for text in each), strict=True)
    return f"{heading},utc,{VECTORS}\n" + "".join(map("".join, pairs))


FLAGGED = {
    "a-named-column": (interleaved("NORAD ID"), {"satellite": 8}, OTHER),
    "any-column": (interleaved("craft"), {"satellite": 8}, OTHER),
    "a-section": (
        TABLES["stk-report"]
        + f"Satellite-B:  ICRF Position\n{STK_HEADER}"
        + rows(STK_TIME, gap=" ", states=OTHER),
        {"satellite": "b"},
        OTHER,
    ),
    "columns-over-a-header": (
        "utc,y_km,x_km,z_km,vy_km_s,vx_km_s,vz_km_s\n" + rows(),
        {"columns": "time,x,y,z,vx,vy,vz"},
        STATES,
    ),
    "which-inertial-frame": (
        f"# frame: ECI\nutc,{VECTORS}\n" + rows(frame="TEME"),
        {"frame": "teme"},
        STATES,
    ),
    "an-origin": (f"t,{VECTORS}\n" + rows(str), {"time_origin": EPOCH}, STATES),
}


@pytest.mark.parametrize("name", FLAGGED)
def test_a_flag_is_obeyed(name, tmp_path):
    text, flags, states = FLAGGED[name]
    assert_is_the_orbit(read(text, tmp_path, **flags), states)


PLAIN, OEM = f"utc,{VECTORS}\n" + rows(), oem((TIMES, STATES))
REFUSED = {
    "2 satellites: '7', '8'. Give --satellite": (interleaved("sat"), {}),
    "no column of names, so --satellite B": (PLAIN, {"satellite": "B"}),
    "states gcrf, so --frame teme": (OEM, {"frame": "teme"}),
    "states utc, so --time-scale gps": (PLAIN, {"time_scale": "gps"}),
    "states km, so --position-unit m": (OEM, {"position_unit": "m"}),
    "an SP3 file, so --columns": (
        sp3(TIMES, on_axes("ITRF", TIMES, STATES)),
        {"columns": "t,x,y,z"},
    ),
    "dates, so --time-origin": (PLAIN, {"time_origin": EPOCH}),
    "no stated origin. Give --time-origin": (f"t,{VECTORS}\n" + rows(str), {}),
    "line 1: its frame is B1950": ("# frame: B1950\n" + PLAIN, {}),
    "line 1: it is centred on Moon": ("# Center: Moon\n" + PLAIN, {}),
    "teme in line 1 and mod in line 2": ("# frame: TEME\n# frame: MOD\n" + PLAIN, {}),
    "Check the frame that the file states": (OEM.replace("GCRF", "ITRF"), {}),
    "no END": (TABLES["stk-km"].removesuffix("END Ephemeris\n"), {}),
    r"no \$\$EOE": (TABLES["horizons"][:-200], {}),
    r"prediction \(CPF\)": ("H1 CPF 2 SGF 2021 3 4 0 1 1 lageos1\n10 0 59277 0.0 0 1 2 3\n", {}),
    "only Cartesian states": ("time,lat,lon,alt\n2021-03-04T00:00:00,1,2,300\n", {}),
    "a CCSDS OCM": ("CCSDS_OCM_VERS = 3.0\n", {}),
    "a SPICE kernel": (b"DAF/SPK \x02\0\0\0\xff", {}),
    "a web page": ("<!DOCTYPE html><html>Log in</html>", {}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_obeyed_or_read_is_refused_by_its_cause(message, tmp_path):
    with pytest.raises(hf.InputError, match=message):
        read(REFUSED[message][0], tmp_path, **REFUSED[message][1])


def test_a_flag_given_once_is_for_the_file_that_needs_it(tmp_path):
    (tmp_path / "a.oem").write_text(OEM)
    (tmp_path / "b.csv").write_text(rows(iso("GPS"), "ITRF", states=OTHER))
    flags = ["--columns", f"time,{VECTORS}", "--frame", "itrf", "--time-scale", "gps"]
    cli("replay", "a.oem", "b.csv", *flags, "--out", "out", cwd=tmp_path)
    assert_close(hf.load_result(tmp_path / "out").telemetry["deputy.true_eci"], OTHER, TOLERANCE)


def test_a_covariance_may_follow_the_last_state(tmp_path):
    later = clock(3000).isoformat()
    text = OEM.replace(f"STOP_TIME = {clock(TIMES[-1]).isoformat()}", f"STOP_TIME = {later}")
    assert_is_the_orbit(
        read(f"{text}COVARIANCE_START\nEPOCH = {later}\n1.0\nCOVARIANCE_STOP\n", tmp_path)
    )
