"""Where users held a newer record than any that the files have."""

import numpy as np
import xarray as xr

from sisre._basics.arrays import Booleans, Floats
from sisre._basics.status import Status
from sisre._basics.time import DAY_S, gps_seconds
from sisre._orbits.timeline import PROMPT_S, upload_early_s
from sisre._screening.gaps import FRESH_S
from sisre._services.messages import MESSAGES, Message

SUPERSEDED = "superseded"
_SELDOM_HELD_S = 7200.0  # In three full days, 2 of 501 Galileo records past 30 minutes got so old.


def superseded_cells(errors: xr.Dataset) -> Booleans:
    """The nominal cells on (time, prn) whose record had given way to one that is missing.

    Their error is that of a valid record, but a fault of the newer one could not have been seen.
    """
    variables = errors.variables
    time_s, status = gps_seconds(variables["time"].values)[:, None], variables["status"].values
    prns, found = variables["prn"].values.astype(str), np.zeros(status.shape, bool)
    letters = prns.astype("U1")
    unheard = ~np.isin(prns, errors.attrs.get("heard_day_before", " ".join(prns)).split())
    for entry in errors.attrs.get("messages", "G:LNAV,E:FNAV").split(","):
        letter, _, name = entry.partition(":")
        own, message = letters == letter, MESSAGES[name]
        toe_s = np.rint(time_s - variables["age_s"].values[:, own])
        if message.full_day:
            found[:, own] = _held_too_long(time_s, toe_s)
        else:
            found[:, own] = _past_their_turn(time_s, toe_s, message, unheard[own])
    return np.asarray(found & (status == Status.NOMINAL))


def _past_their_turn(
    time_s: Floats, toe_s: Floats, message: Message, unheard_day_before: Booleans
) -> Booleans:
    early_s = upload_early_s(toe_s) * message.marks_uploads
    start_s = toe_s + early_s + message.sent_s
    over = time_s > start_s + message.update_s + PROMPT_S
    # A routine record that was only logged late has been tried from the start of its turn.
    tried_s = np.where((early_s == 0) & ~over & np.isfinite(toe_s), start_s, np.inf)
    found = over & (np.minimum.accumulate(tried_s[::-1])[::-1] >= time_s)
    if message.marks_uploads:
        # An upload in a day's last turn is in that day's file, and the routine record in the next.
        midnight_s = time_s[0] // DAY_S * DAY_S
        of_day_before = np.minimum(start_s, time_s - message.whole_after_s) < midnight_s
        found |= unheard_day_before & of_day_before
        last_turn_s = midnight_s + DAY_S + message.sent_s
        lost_by_then = ~(start_s == last_turn_s - message.update_s).any(axis=0)
        found |= lost_by_then & (toe_s == midnight_s + DAY_S)
    return np.asarray(found)


def _held_too_long(time_s: Floats, toe_s: Floats) -> Booleans:
    """Without turns, only a gap longer than satellites usually leave tells of missing records."""
    age_s, found = time_s - toe_s, np.zeros(toe_s.shape, bool)
    for column in np.flatnonzero((age_s > _SELDOM_HELD_S).any(axis=0)):
        own_s = toe_s[:, column]
        found[:, column] = np.isin(own_s, own_s[age_s[:, column] > _SELDOM_HELD_S])
    return np.asarray(found & (age_s > FRESH_S))
