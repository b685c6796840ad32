"""One day or one time of day, however it is spelled."""

import datetime
import re
import unicodedata
from math import nan

MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia январь января",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca март марта",
    "april avril abril aprile kwiecien kwietnia апрель апреля",
    "may mai mayo maggio maio mei maj maja маи мая",
    "june juni juin junio giugno junho czerwiec czerwca июнь июня",
    "july juli juillet julio luglio julho lipiec lipca июль июля",
    "august aout agosto augustus augusti sierpien sierpnia август августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika октябрь октября",
    "november novembre noviembre novembro listopada ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia декабрь "
    "декабря",
)
WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi domenica "
    "segunda terca quarta quinta sexta maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
FILLERS = "st nd rd th er o of de del den le feira t at um a 年 月 日 년 월 일 r \u0433"
FIRST_YEAR, LAST_YEAR = 1900, 2199
# The serial numbers that are taken for dates: 1954 to 2119. Day 25,569 is 1 January 1970.
SERIALS, SERIAL_OF_1970 = (20_000, 80_000), 25_569
DAY = 86_400

SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?)?", re.ASCII)


def _bare(text: str) -> str:
    marked = unicodedata.normalize("NFKD", text.lower())
    return unicodedata.normalize("NFC", "".join(c for c in marked if not unicodedata.combining(c)))


def _abbreviations() -> dict[str, int]:
    """Each name cut to three letters or more, unless it could then be two months."""
    months: dict[str, set[int]] = {}
    for number, names in enumerate(MONTHS, 1):
        for name in names.split():
            for length in range(3, len(name) + 1):
                months.setdefault(name[:length], set()).add(number)
    return {name: min(numbers) for name, numbers in months.items() if len(numbers) == 1}


_MONTHS = _abbreviations()
_FILLERS = set(_bare(FILLERS).split())
_WEEKDAYS = {name[:length] for name in WEEKDAYS.split() for length in range(2, len(name) + 1)}


def read_day(text: str) -> tuple[float, float, float]:
    """Seconds from 1970 if the order is dmy, mdy and ymd, or NaN. A clear date is all three."""
    if SERIAL.fullmatch(text):
        serial = float(text.replace(",", "."))
        return _clear(
            round((serial - SERIAL_OF_1970) * DAY) if SERIALS[0] <= serial < SERIALS[1] else nan
        )
    if re.fullmatch(r"\d{8}(\.0+)?", text):
        if text[4:6] <= "12":
            return _clear(_seconds(text[:4], text[4:6], text[6:8]))
        text = f"{text[:2]}/{text[2:4]}/{text[4:8]}"
    parts = [
        part for part in re.findall(r"\d+|[^\W\d_]+", _bare(text[:100])) if part not in _FILLERS
    ]
    if len(parts) == 4 and parts[0] in _WEEKDAYS:
        del parts[0]
    if len(parts) != 3:
        return _clear(nan)
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return _clear(_seconds(first, second, third))
    if first in _MONTHS:
        return _clear(_seconds(third, first, second))
    day_first = _seconds(third, second, first)
    if second in _MONTHS:
        return day_first, day_first, day_first if len(third) == 4 else _seconds(*parts)
    return day_first, _seconds(third, first, second), _seconds(*parts)


def read_clock(text: str) -> float:
    """Seconds from midnight, or NaN."""
    if not (found := _CLOCK.fullmatch(text.lower())):
        return nan
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        if hours > 12:
            return nan
        hours = hours % 12 + 12 * (found[4] == "p")
    total = 3600 * hours + 60 * minutes + seconds
    return total if minutes < 60 and seconds < 60 and total <= DAY else nan


def _clear(seconds: float) -> tuple[float, float, float]:
    return seconds, seconds, seconds


def _seconds(year: str, month: str, day: str) -> float:
    if len(year) not in (2, 4) or len(day) > 2:
        return nan
    try:
        # Two digits stand for 1969 to 2068, as in POSIX.
        number = int(year) if len(year) == 4 else (int(year) - 69) % 100 + 1969
        date = datetime.date(number, _MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return nan
    return (
        (date - datetime.date(1970, 1, 1)).days * DAY if FIRST_YEAR <= number <= LAST_YEAR else nan
    )
