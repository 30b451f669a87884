"""What differs between constellations, messages and signals, and which vehicle is which."""

from sisre._services.messages import LNAV
from sisre._services.services import (
    CLOCK_PAIRS,
    PAIRS,
    SERVICES,
    Pair,
    Service,
    chosen_pairs,
    pair_named,
    services_of,
    signals_text,
)
from sisre._services.systems import (
    DEFAULT_SYSTEMS,
    SYSTEMS,
    chosen_systems,
    clock_of,
)
from sisre._services.vehicles import broadcast_offsets, broadcast_z_m, prn_history

__all__ = [
    "CLOCK_PAIRS",
    "DEFAULT_SYSTEMS",
    "LNAV",
    "PAIRS",
    "SERVICES",
    "SYSTEMS",
    "Pair",
    "Service",
    "broadcast_offsets",
    "broadcast_z_m",
    "chosen_pairs",
    "chosen_systems",
    "clock_of",
    "pair_named",
    "prn_history",
    "services_of",
    "signals_text",
]
