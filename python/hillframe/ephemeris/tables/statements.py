"""What the titles and comments of a table say of it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from hillframe.ephemeris.assembly import warn
from hillframe.ephemeris.dates import scale_named
from hillframe.ephemeris.hints import Hints, flag
from hillframe.ephemeris.orientation import FRAMES, frame_named
from hillframe.ephemeris.tables.headings import SINCE
from hillframe.ephemeris.text import letters
from hillframe.ephemeris.timescales import SCALES
from hillframe.errors import InputError

# Inertial axes that are not named further.
INERTIAL = "inertial"

_KEYS = {
    "frame": r"(ref(erence)?|coord(inate)?s?|output)?frame|coord(inate)?s?(sys(te?m)?)?|axes"
    r"|referencesystem",
    "time_scale": r"time(scale|sys(tem)?|ref(erence)?|standard|base)|scale",
    "centre": r"(center|centre)(body)?(name)?|centralbody",
    "satellite": r"(object|satellite|spacecraft|targetbody)(name|id)?",
    "time_origin": r"(ref(erence)?|scenario|start|time)?epoch|timeorigin|starttime|t0",
    "units": r"(output|position|velocity|distance)?units?",
}
_PAIR = re.compile(
    r"([A-Za-z][\w .()-]{0,40}?)\s*[:=,\t]\s*([^;|]+?)(?=\s*([;|]|,?\s[\w ]{3,20}[a-zA-Z] ?[:=]|$))"
)
_FRAME_WORDS = re.compile(
    r"\b(?:GCR[FS]|ICR[FS]\d?|EME[ -]?(?:2000|2K)|M?J2000(?:Eq)?|J2K|MEME|TEME(?:OfDate)?|ECEF|ECF"
    r"|ITR[FS][ -]?\d*|Earth[ -]?fixed|(?:true|mean)[ -]?of[ -]?date|ECI|inertial|(?-i:TOD|MOD)"
    r"|true equator,? mean equinox)\b",
    re.IGNORECASE,
)
_SCALE_WORDS = re.compile(r"\b(?:UTCG?|TAI|TDB|TDT|UT1|GPST|(?-i:TT))\b", re.IGNORECASE)
# GPS is a time scale only where time is spoken of.
_GPS_TIME = re.compile(
    r"\bGPS[ _-]+(time|sec|week)|(time|epoch).{0,20}\bGPS\b(?! *[a-z])", re.IGNORECASE
)
_OTHER_CENTRE = re.compile(
    r"moon|luna|sun\b|solar|ssb|baryc|mercury|venus|mars|jupiter|saturn|uranus|neptune|pluto",
    re.IGNORECASE,
)
_UNREAD = {
    "frame": re.compile(
        r"eclip|2000Ec\b|B1950|M50|FK4|of[ -]?epoch|\b(RTN|RIC|RSW|UVW|LVLH|VNC|PEF|TIRS|TIRF|CIRS"
        r"|CIRF|TDR|GTOD|EFG|GSE|GSM)\b|^(Luna|Moon|Mars|Sun|Venus)",
        re.IGNORECASE,
    ),
    "time_scale": re.compile(
        r"\b(TCB|TCG|GMST|MET|MRT|SCLK|GLO\w*|BDT|local|LCLG)\b", re.IGNORECASE
    ),
}
# A frame that is left, or J2000 as a date, is not the table's.
_NOT_OF_THE_TABLE = re.compile(r"\b(from|since|past|after)\s+(the\s+)?[\w.-]+", re.IGNORECASE)
_ASIDE = re.compile(r"\([^()]*\)")
_DATED = re.compile(r"\d:\d\d[\d:.]*\s*\(?[A-Z]\w+")


def _named(key: str, text: str) -> set[str]:
    """Return the frames or scales that some words name. What is in brackets only explains."""
    outside = _ASIDE.sub("", text)
    if outside != text and (names := _named(key, outside) - {INERTIAL}):
        return names
    if key == "time_scale":
        words = [text, *_SCALE_WORDS.findall(text), *["GPS"] * bool(_GPS_TIME.search(text))]
        return {name for word in words if (name := scale_named(word))}
    if frame_named(text) or not (words := _FRAME_WORDS.findall(text)):
        words = [text]
    found = {INERTIAL if letters(w) in ("eci", INERTIAL) else frame_named(w) for w in words}
    found.discard(None)
    # Other axes are often defined from those of J2000.
    return {str(name) for name in (found - {INERTIAL} or found)}


@dataclass
class Statements:
    """Values by key, each with its line. The `firm` are stated outright, and the rest in prose."""

    firm: dict[str, dict[str, int]] = field(default_factory=dict)
    loose: dict[str, dict[str, int]] = field(default_factory=dict)
    unknown: dict[str, tuple[int, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def put(self, key: str, line: int, value: str) -> None:
        self.firm.setdefault(key, {}).setdefault(value, line)

    def state(self, key: str, line: int, text: str) -> None:
        """Take a statement in the file's own words."""
        if key == "centre" and _OTHER_CENTRE.search(text):
            raise InputError(f"line {line}: it is centred on {text:.40}, not the Earth.")
        if key in _UNREAD:
            outside = _ASIDE.sub("", text)
            is_named = _named(key, outside) - {INERTIAL} and "eclip" not in text.lower()
            if _UNREAD[key].search(outside if is_named else text):
                known = ", ".join(FRAMES if key == "frame" else SCALES).upper()
                what = key.replace("_", " ")
                raise InputError(
                    f"line {line}: its {what} is {text:.60}, and only {known} are read."
                )
            if not (names := _named(key, text)) and re.search("[a-zA-Z]", text):
                self.unknown.setdefault(key, (line, text))
            for name in names:
                self.put(key, line, name)
        else:
            self.put(key, line, text)

    def read(self, lines: Iterable[tuple[int, str]]) -> None:
        for number, whole in lines:
            line = prose = whole[:400].lstrip('#%/!* "').removeprefix("COMMENT").rstrip(',;" \t')
            for pair in _PAIR.finditer(line):
                for key in (
                    k for k, known in _KEYS.items() if re.fullmatch(known, letters(pair[1]))
                ):
                    self.state(key, number, pair[2].strip(' ",'))
                    prose = prose.replace(pair[0], "")
            if since := SINCE.search(line):
                self.put("count", number, since[0])
            prose = _DATED.sub("", _NOT_OF_THE_TABLE.sub("", prose))
            for key in _UNREAD:
                for name in _named(key, prose):
                    self.loose.setdefault(key, {}).setdefault(name, number)

    def first(self, key: str) -> str | None:
        return next(iter(self.firm.get(key, ())), None)

    def settled(self, key: str, hints: Hints, name: str) -> str | None:
        """Return the frame or time scale that is stated, or None if a flag or a default must do."""
        given, what = hints.get(key), key.replace("_", " ")
        firm, loose = (dict(each.get(key, {})) for each in (self.firm, self.loose))
        if firm.pop(INERTIAL, None) and given == "itrf":
            hints.overrule(key, "it states inertial axes")
            return "gcrf"
        loose.pop(INERTIAL, None)
        if firm.keys() == {"gcrf", "eme2000"} and len(set(firm.values())) == 1:
            return "gcrf"  # As in ICRF/J2000.
        if len(firm) > 1 and given not in firm:
            both = " and ".join(f"{value} in line {line}" for value, line in firm.items())
            raise InputError(f"it states its {what} as {both}. Give {flag(key)} to choose.")
        if firm or given:
            return next(iter(firm)) if len(firm) == 1 else None
        if key in self.unknown:
            line, text = self.unknown[key]
            raise InputError(
                f"line {line}: the {what} {text!r:.60} is not known. Give {flag(key)}."
            )
        if len(loose) == 1:
            ((value, line),) = loose.items()
            self.notes.append(
                f"The {what} of '{name}' is taken as {value.upper()}, from line {line}."
            )
            return value
        if loose:
            both = " and ".join(map(str.upper, loose))
            warn(f"The comments of '{name}' name both {both}. Give {flag(key)}.", self.notes)
        return "gcrf" if INERTIAL in self.firm.get(key, ()) else None
