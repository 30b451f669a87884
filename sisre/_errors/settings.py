"""The choices behind the daily errors."""

import math
from dataclasses import dataclass, field, replace

from sisre._errors.footprint import check_mask
from sisre._services.services import CLOCK_PAIRS, Pair, chosen_pairs, signals_text
from sisre._services.systems import DEFAULT_SYSTEMS, SYSTEMS, chosen_systems
from sisre._services.vehicles import BroadcastOffset, broadcast_offsets


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How errors are formed and screened. The `repr` shows every value, for provenance.

    Attributes
    ----------
    mask_deg
        The elevation mask that bounds the footprint, for the global average and the worst user.
    gps_fault_factor
        A GPS fault is a worst-user error past this multiple of the URA's upper bound. For L1/L5
        the default is unconfirmed.
    galileo_fault_m
        A Galileo fault is one past this. The default, 4.17 times a URA of 6 m, is the Open
        Service's for E1/E5a, with a P_sat of 3e-5. For E1/E5b it is unconfirmed.
    datum_satellites
        The fewest usable satellites from which a constellation's clock datum is taken.
    galileo_records_per_day
        With fewer records for the median satellite, a day is sparse. A full file has about 110.
        Zero turns off all screening for missing Galileo records.
    excluded_vehicles
        By default the two Galileo satellites in eccentric orbits, E18 and E14.
    broadcast_offsets
        Where the broadcast orbit lies. To change some, append to the default: a later entry for
        the same day wins. A vehicle without one gets the z offset of the ANTEX file.
    systems
        Any letters of "GECR": GPS, Galileo, BeiDou, GLONASS. Give the readers the same.
    signals
        Other pairs than G:L1/L2, E:E1/E5a, C:B1I/B3I and R:L1/L2, as in
        "G:L1/L5,E:E1/E5b,C:B1C/B2a". GPS's and BeiDou's need a bias product.
    beidou_fault_m, glonass_fault_m
        Their fault thresholds. Both defaults are unconfirmed.
    ignore_l5_health
        GPS flags every L5 signal unhealthy while it is pre-operational, so that heeding the flag
        leaves no sample of L1/L5.
    glonass_delay
        Whether GLONASS users apply the broadcast delay between L1 and L2, which needs RINEX 3.05
        or 4. That the clock calls for it is unconfirmed.
    other_day_biases
        Whether a bias product of another day may stand in, with a warning.
    scheduled_times
        Whether a routine GPS LNAV record is held for just its two hours on the air. If not, it is
        held from the file's time, as in gLAB; that is often when one station first heard it.
    """

    mask_deg: float = 5.0
    gps_fault_factor: float = 4.42
    galileo_fault_m: float = 25.0
    datum_satellites: int = 4
    galileo_records_per_day: float = 48.0
    excluded_vehicles: tuple[str, ...] = ("GSAT0201", "GSAT0202")
    broadcast_offsets: tuple[BroadcastOffset, ...] = field(default_factory=broadcast_offsets)
    systems: str = DEFAULT_SYSTEMS
    signals: str = ""
    beidou_fault_m: float = 15.0
    glonass_fault_m: float = 70.0
    ignore_l5_health: bool = True
    glonass_delay: bool = False
    other_day_biases: bool = False
    scheduled_times: bool = False

    def __post_init__(self) -> None:
        check_mask(self.mask_deg)
        for name in (*(system.fault_setting for system in SYSTEMS.values()), "datum_satellites"):
            if not getattr(self, name) > 0:
                raise ValueError(f"{name} must be positive, not {getattr(self, name)}")
        if not 0 <= self.galileo_records_per_day <= 144:
            raise ValueError("galileo_records_per_day must be from 0 to 144, one every ten minutes")
        for offset in self.broadcast_offsets:
            if not math.isfinite(offset.z_m):
                raise ValueError(f"the broadcast offset of {offset.applies_to} is not a number")
        # One spelling for one choice, so that equal settings have equal fingerprints.
        unusual = {key: pair for key, pair in self.pairs.items() if pair != CLOCK_PAIRS[key]}
        object.__setattr__(self, "signals", signals_text(unusual))
        object.__setattr__(self, "systems", chosen_systems(self.systems))

    @property
    def pairs(self) -> dict[str, Pair]:
        """Each chosen system's pair of signals, by its letter. A pair has a `name`."""
        return chosen_pairs(self.systems, self.signals)


def for_systems(settings: Settings, systems: str) -> Settings:
    """The same settings for some of their systems."""
    pairs = {letter: pair for letter, pair in settings.pairs.items() if letter in systems}
    return replace(settings, systems=systems, signals=signals_text(pairs))


def fault_thresholds(settings: Settings) -> list[str]:
    """A line for each system, such as "BeiDou B1I/B3I: 15 m (unconfirmed)"."""
    lines = []
    for letter, pair in settings.pairs.items():
        system = SYSTEMS[letter]
        value = getattr(settings, system.fault_setting)
        unit = "times the URA" if system.fault_follows_accuracy else "m"
        label = "" if pair.threshold_confirmed else " (unconfirmed)"
        if value != getattr(Settings, system.fault_setting):
            label = " (set by the user)"
        lines.append(f"{system.name} {pair.name}: {value:g} {unit}{label}")
    return lines
