"""The navigation messages: their constants, time scales and times of validity."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

SPEED_OF_LIGHT_M_S = 299792458.0
EARTH_RATE_RAD_S = 7.2921151467e-5
GM_GPS_M3_S2 = 3.986005e14
GM_GALILEO_M3_S2 = 3.986004418e14

_HOUR_S = 3600.0


@dataclass(frozen=True, kw_only=True)
class Message:
    """A kind of broadcast record. Times are in seconds after its toe.

    Attributes
    ----------
    gm_m3_s2, earth_rate_rad_s
        The constants that its orbits are fitted with.
    behind_gps_s
        How far its time scale lies behind GPS time; None for UTC.
    update_s, sent_s
        The time between routine records, and when one is first sent.
    whole_after_s
        If set, the signal's rules fix that first sending, and users have it this much later.
    valid_s, good_until_s
        When a user may apply a record, and until when its orbit stays within metres.
    health_bits
        The bits of its health word that say not to use the signals of its own clock.
    full_day
        If set, records drift so fast that one which is missing from a file looks like a large
        error, and a full file has about this many a day for each satellite.
    has_accuracy
        Whether its accuracy is read, so that a record without one is unusable.
    rinex4_only
        Whether older navigation files have no place for it.
    marks_uploads
        Whether the first records of an upload have a toe just before the routine one.
    changes_in_place
        Whether its health changes while the rest of a record stays, epoch and all.
    clock_updates_alone
        Whether a new clock may be sent with the orbit and toe of the record before.
    reception_times
        Whether files give only the time at which some station happened to receive a record.
    shares_channels
        Whether two satellites share a frequency, so that receivers mistake one for the other.
    clock_holds_relativity
        Whether its clock includes the periodic relativistic term, which precise clocks do not.
    """

    name: str
    title: str
    system: str
    gm_m3_s2: float
    earth_rate_rad_s: float = EARTH_RATE_RAD_S
    behind_gps_s: float | None = 0.0
    update_s: float
    sent_s: float
    whole_after_s: float = 0.0
    valid_s: tuple[float, float]
    good_until_s: float = float("inf")
    health_bits: int = -1
    full_day: int = 0
    has_accuracy: bool = True
    rinex4_only: bool = False
    marks_uploads: bool = False
    changes_in_place: bool = False
    clock_updates_alone: bool = False
    reception_times: bool = False
    shares_channels: bool = False
    clock_holds_relativity: bool = False

    @property
    def code(self) -> int:
        """Its position in `MESSAGES`, and so among the categories of the records' `message`."""
        return list(MESSAGES).index(self.name)


def _galileo(name: str, title: str, health_bits: int) -> Message:
    return Message(
        name=name,
        title=title,
        system="E",
        gm_m3_s2=GM_GALILEO_M3_S2,
        update_s=600.0,
        sent_s=700.0,
        valid_s=(0.0, 4 * _HOUR_S),
        good_until_s=3 * _HOUR_S,
        health_bits=health_bits,
        full_day=110,
    )


def _beidou(name: str, title: str, modern: bool) -> Message:
    return Message(
        name=name,
        title=title,
        system="C",
        gm_m3_s2=3.986004418e14,
        earth_rate_rad_s=7.292115e-5,
        behind_gps_s=14.0,
        update_s=_HOUR_S,
        sent_s=0.0,
        good_until_s=_HOUR_S,
        valid_s=(-2 * _HOUR_S, 2 * _HOUR_S),
        has_accuracy=not modern,
        rinex4_only=modern,
        changes_in_place=True,
        clock_updates_alone=True,
    )


# Galileo's health word has three bits for each of E1, E5a and E5b.
E1_BITS, E5A_BITS, E5B_BITS = 0b111, 0b111_000, 0b111_000_000
# CNAV's has one for each of L1, L2 and L5.
L1_BIT, L2_BIT, L5_BIT = 4, 2, 1

LNAV = Message(
    name="LNAV",
    title="LNAV",
    system="G",
    gm_m3_s2=GM_GPS_M3_S2,
    update_s=2 * _HOUR_S,
    sent_s=-2 * _HOUR_S,
    whole_after_s=18.0,  # Three subframes.
    valid_s=(-2 * _HOUR_S, 2 * _HOUR_S),
    marks_uploads=True,
)
FNAV = _galileo("FNAV", "F/NAV", E1_BITS | E5A_BITS)
INAV = _galileo("INAV", "I/NAV", E1_BITS | E5B_BITS)
CNAV = Message(
    name="CNAV",
    title="CNAV",
    system="G",
    gm_m3_s2=GM_GPS_M3_S2,
    update_s=2 * _HOUR_S,
    sent_s=-1.5 * _HOUR_S,
    valid_s=(-1.5 * _HOUR_S, 1.5 * _HOUR_S),
    health_bits=L1_BIT | L2_BIT,
    rinex4_only=True,
    marks_uploads=True,
)
D1D2 = _beidou("D1D2", "D1/D2", modern=False)
CNV1 = _beidou("CNV1", "B-CNAV1", modern=True)
CNV2 = _beidou("CNV2", "B-CNAV2", modern=True)
FDMA = Message(
    name="FDMA",
    title="FDMA",
    system="R",
    gm_m3_s2=3.9860044e14,
    earth_rate_rad_s=7.292115e-5,
    behind_gps_s=None,
    update_s=1800.0,
    sent_s=-900.0,
    valid_s=(-900.0, 900.0),
    has_accuracy=False,
    changes_in_place=True,
    reception_times=True,
    shares_channels=True,
    clock_holds_relativity=True,
)

MESSAGES: Mapping[str, Message] = MappingProxyType(
    {message.name: message for message in (LNAV, FNAV, INAV, CNAV, D1D2, CNV1, CNV2, FDMA)}
)
