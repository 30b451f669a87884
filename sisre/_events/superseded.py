"""Where users held a newer record than any that the files have."""

import numpy as np
import xarray as xr

from sisre._basics.arrays import Booleans
from sisre._basics.status import Status
from sisre._basics.time import DAY_S, gps_seconds
from sisre._orbits.timeline import PROMPT_S, upload_early_s
from sisre._services.messages import MESSAGES

SUPERSEDED = "superseded"


def superseded_cells(errors: xr.Dataset) -> Booleans:
    """The nominal cells on (time, prn) whose record had given way to one that is missing.

    Their error is that of a valid record, but a fault of the newer one could not have been seen.
    """
    variables = errors.variables
    time_s = gps_seconds(variables["time"].values)[:, None]
    letters, found = variables["prn"].values.astype("U1"), np.zeros(variables["status"].shape, bool)
    for entry in errors.attrs.get("messages", "G:LNAV").split(","):
        letter, _, name = entry.partition(":")
        if (message := MESSAGES[name]).full_day:
            continue  # Its records have no turns; the search for gaps covers them.
        own = letters == letter
        toe_s = np.rint(time_s - variables["age_s"].values[:, own])
        early_s = upload_early_s(toe_s) * message.marks_uploads
        start_s = toe_s + early_s + message.sent_s
        over = time_s > start_s + message.update_s + PROMPT_S
        # A routine record that was only logged late has been tried from the start of its turn.
        tried_s = np.where((early_s == 0) & ~over & np.isfinite(toe_s), start_s, np.inf)
        found[:, own] = over & (np.minimum.accumulate(tried_s[::-1])[::-1] >= time_s)
        if message.marks_uploads and not errors.attrs.get("has_day_before", 1):
            found[:, own] |= start_s < time_s[0] // DAY_S * DAY_S  # An upload is in that file.
    return np.asarray(found & (variables["status"].values == Status.NOMINAL))
