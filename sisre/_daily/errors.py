"""One day's errors: selection, differencing and screening, in that order."""

import datetime
from collections.abc import Sequence

import numpy as np
import xarray as xr

from sisre._basics.arrays import Booleans, Integers
from sisre._basics.status import Status
from sisre._basics.time import DAY_S, gps_seconds
from sisre._daily.cautions import Cautions
from sisre._daily.dataset import build_dataset
from sisre._daily.services import as_used, choose_service
from sisre._errors.antenna_models import antenna_warnings, choose_antennas
from sisre._errors.settings import Settings, fault_thresholds
from sisre._errors.signal_biases import pair_biases
from sisre._errors.truth import Truth, day_of_truth, describe_satellite
from sisre._formats.antex import Antennas
from sisre._formats.biases import Biases
from sisre._formats.navigation import PRN_CODES, PRN_NAMES, Navigation
from sisre._formats.precise import PreciseOrbits
from sisre._formats.record_arrays import RecordArrays
from sisre._orbits.selection import User, held
from sisre._screening.candidates import Screened, Screening
from sisre._screening.gaps import FRESH_S, find_gaps, heard_day_before, past_their_turn
from sisre._screening.vouching import fault_doubts
from sisre._services.services import signals_text
from sisre._services.systems import system_names


def daily_errors(
    navigation: Navigation,
    precise: PreciseOrbits,
    antennas: Antennas | Sequence[Antennas],
    day: datetime.date,
    settings: Settings | None = None,
    biases: Biases | Sequence[Biases] = (),
) -> xr.Dataset:
    """Broadcast minus precise for each satellite at each precise epoch of a day.

    Parameters
    ----------
    navigation
        The day's records. Merge in the day before, whose records are held just after midnight,
        and the day after, whose first GPS records are sent from 22:00.
    precise
        Orbits and clocks with epochs on the day.
    antennas
        One ANTEX file, or several, of which the one that belongs to `precise` is used.
    biases
        Bias products, for signals other than those of precise clocks. The day's own is used.

    Returns
    -------
    xarray.Dataset
        On (time, prn). `status` holds a `Status` for every cell, and errors are kept whatever it
        is, so select `status == Status.NOMINAL` for statistics. Each variable describes itself.
        The attributes `warnings` and `suspect_records` have a line for each thing to know, and
        `signals`, `messages` and `fault_thresholds` say whose errors these are.

    Raises
    ------
    ValueError
        If `precise` has nothing for the day, or a pair needs biases that no product gives.
    """
    settings, records = settings or Settings(), RecordArrays(navigation.records)
    candidates = [antennas] if isinstance(antennas, Antennas) else antennas
    antennas = choose_antennas(candidates, precise.header, day, settings.systems)
    products = [biases] if isinstance(biases, Biases) else biases
    services = {key: choose_service(records, pair, day) for key, pair in settings.pairs.items()}
    measured = {
        key: pair_biases(service, products, records, day, settings)
        for key, service in services.items()
    }
    by_prn = antennas.on(day)
    satellites = [
        describe_satellite(prn, services[prn[0]], by_prn.get(prn), measured[prn[0]], day, settings)
        for prn in _prns(records, precise, day, settings.systems)
    ]
    truth = day_of_truth(precise, satellites, day, settings)
    user = User(records, truth.time, truth.prn, services.values(), not settings.ignore_l5_health)
    broadcast = as_used(records, services, measured, settings, user)
    screened = Screening(records, user, broadcast, truth, settings).run()
    selection = screened.found.selection
    gaps = find_gaps(records, selection, truth, settings.galileo_records_per_day)
    doubt = fault_doubts(records, screened, truth)
    no_bias = np.isnan(held(broadcast.delay_m, selection.rows, 0) + truth.each("bias_m"))
    status = _status(screened, truth, settings, gaps.unknown, no_bias, doubt > 0)
    if settings.scheduled_times:  # No user had these errors. A fault stays, lest P_sat lose it.
        status[past_their_turn(records, selection) & (status == Status.NOMINAL)] = Status.EXPIRED
    doubt = np.where(screened.record_doubt > 0, screened.record_doubt, doubt).astype(np.int8)

    cautions = Cautions(records, precise, day, settings, services, truth, screened, status)
    warnings = [
        *antenna_warnings(antennas, precise.header, day),
        *(line for each in measured.values() for line in each.warnings),
        *gaps.warnings,
        *cautions.lines(),
    ]
    bias_files = dict.fromkeys(each.used.source for each in measured.values() if each.used)
    attributes = {
        "day": day.isoformat(),
        "step_s": precise.header.step_s,
        "heard_day_before": " ".join(heard_day_before(records, day)),
        "mask_deg": settings.mask_deg,
        "signals": signals_text(settings.pairs),
        "messages": ",".join(f"{key}:{each.message.name}" for key, each in services.items()),
        "fault_thresholds": "\n".join(fault_thresholds(settings)),
        "precise_file": precise.source,
        "precise_agency": precise.header.agency,
        "antenna_file": antennas.source,
        "antenna_model": antennas.model,
        "bias_file": "\n".join(bias_files),
        "suspect_records": "\n".join(suspect.description for suspect in screened.suspects),
        "warnings": "\n".join(warnings),
    }
    return build_dataset(records, truth, screened.found, status, doubt, attributes)


def _prns(
    records: RecordArrays, precise: PreciseOrbits, day: datetime.date, systems: str
) -> list[str]:
    """The satellites of the systems that have a precise orbit, or a record on the day."""
    since_s = records.toe_s - gps_seconds(day)
    today = (since_s >= 0) & (since_s < DAY_S)
    present = np.bincount(records.prn[today], minlength=len(PRN_NAMES)) > 0
    present[[PRN_CODES[prn] for prn in precise.prn]] = True
    prns = [PRN_NAMES[code] for code in np.flatnonzero(present) if PRN_NAMES[code][0] in systems]
    if not prns:
        raise ValueError(f"{precise.source} has no {system_names(systems)} satellite")
    return prns


def _status(
    screened: Screened,
    truth: Truth,
    settings: Settings,
    sparse: Booleans,
    no_bias: Booleans,
    unconfirmed: Booleans,
) -> Integers:
    """The first reason that applies.

    A fault counts even among gaps if its record is fresh, and without a clock if it is the orbit's.
    """
    found = screened.found
    selection, fault = found.selection, found.past_threshold
    vehicles = (satellite.vehicle for satellite in truth.satellites)
    excluded = np.array([bool(v and v.name in settings.excluded_vehicles) for v in vehicles])
    reasons = (
        (~selection.usable, selection.status),
        (excluded, Status.EXCLUDED),
        (np.isnan(truth.clock_s + truth.position_m[..., 0]) & ~fault, Status.NO_TRUTH),
        (np.isnan(truth.each("precise_z_m")), Status.NO_ANTENNA),
        (no_bias & ~fault, Status.NO_BIAS),
        (screened.record_doubt > 0, Status.SUSPECT_RECORD),
        (sparse & ~(fault & (selection.age_s <= FRESH_S)), Status.SPARSE_RECORDS),
        (np.isnan(found.datum_m[:, truth.clock_index]) & ~fault, Status.NO_DATUM),
        (~np.isfinite(found.worst_m), Status.NO_TRUTH),
        (unconfirmed, Status.UNCONFIRMED_FAULT),
        (fault, Status.FAULT),
    )
    status = np.select([test for test, _ in reasons], [code for _, code in reasons], Status.NOMINAL)
    return status.astype(np.int8)
