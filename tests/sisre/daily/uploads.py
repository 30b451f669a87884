"""A fault on each GPS upload in turn, on real days whose transmission times are blanked.

The tests try a few uploads. To try all: python -m tests.sisre.daily.uploads
"""

import datetime
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import sisre

FAULT_S = 100 / 299792458


def blanked_day(shared, year):
    """The GPS records around a year's first day, as the reader gives them without times."""
    paths = [
        next(shared.glob(f"data/days/{day}/BRDC*")) for day in (f"{year - 1}-365", f"{year}-001")
    ]
    records = sisre.Navigation.merge(sisre.read_navigation(path, "G") for path in paths).records
    usual = records["toe"] - pd.Timedelta(hours=2)
    return records.assign(transmitted=usual, transmission_estimated=True)


def missed_uploads(shared, year, every=1, scheduled=False):
    """How many records with an upload's toe were tried, and those whose fault gave no event."""
    records, day = blanked_day(shared, year), datetime.date(year, 1, 1)
    precise = sisre.read_precise(next(shared.glob(f"data/days/{year}-001/COD*")), "G")
    antennas = sisre.read_antex(next(shared.glob("data/antennas/igs20_five*")), "G")
    toe = records["toe"]
    today = (toe > pd.Timestamp(day)) & (toe <= pd.Timestamp(day) + pd.Timedelta(days=1))
    checked = today & records["healthy"] & records["prn"].isin(precise.prn)
    uploads = records[checked & (toe != toe.dt.floor("h"))].drop_duplicates(["prn", "toe"])[::every]
    missed, settings = [], sisre.Settings(systems="G", scheduled_times=scheduled)
    for upload in uploads.itertuples():
        struck = (records["prn"] == upload.prn) & (toe == upload.toe)
        navigation = sisre.Navigation(records.assign(af0=records["af0"] + FAULT_S * struck))
        errors = sisre.daily_errors(navigation, precise, antennas, day, settings)
        found = [(e.prn, np.round(e.peak_m, -1)) for e in sisre.FaultLog.of_day(errors).events]
        if found != [(upload.prn, 100)]:
            missed.append(f"{upload.prn} {upload.toe}")
    return len(uploads), missed


if __name__ == "__main__":
    for year, scheduled in product((2022, 2023), (False, True)):
        tried, missed = missed_uploads(Path(__file__).parents[4] / "shared", year, 1, scheduled)
        sys.stdout.write(f"{year}-001, {scheduled=}: {tried} tried, missed: {missed or 'none'}\n")
