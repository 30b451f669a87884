"""A rehearsal of a three-year study on a dirty archive of SIMULATED files, served on loopback.

Runs the README's dated command unattended, and holds its results against what was put in, and
against the same days without defects. Exits with status 1 if a target is missed.

    python benchmarks/rehearsal.py --inputs DIR
"""

import argparse
import tempfile
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

import pipelines
from benchmarks.rehearsal_archive import dirty_scenario, missing_files, serving
from benchmarks.rehearsal_support import conclude, measure
from overbound import read_table
from pipelines._basics.executors import open_executor
from pipelines._simulate import defects_on, simulate_days, true_errors
from sisre._services import SYSTEMS

START = date(2020, 1, 1)
SIGMAS = ("gaussian_sigma_m", "sigma1_m", "sigma2_m", "two_step_sigma_m", "paired_sigma_m")
SIGMA_WITHIN = 0.03


def faulty_epochs(scenario, fault):
    """The fault's PRN, and the epochs in the period at which a user had it while healthy."""
    epochs = []
    for day in {fault.start.date(), (fault.end + timedelta(hours=2)).date()}:
        truth = true_errors(scenario, day).swap_dims(prn="satellite").sel(satellite=fault.satellite)
        if day in scenario.dates:
            epochs += list(truth.time.values[(truth.fault_m == fault.size_m) & truth.healthy])
    return str(truth.prn.item()), np.array(epochs, "datetime64[ns]")


def covers(spans, epochs):
    """On (span, epoch)."""
    start, end = (pd.to_datetime(spans[name]).to_numpy()[:, None] for name in ("start", "end"))
    return (epochs >= start) & (epochs < end)


def judge_events(scenario, out):
    """What became of each fault, and the events that were no fault."""
    events, unchecked = (pd.read_csv(out / f"{name}.csv") for name in ("events", "unchecked"))
    is_true, fates = np.zeros(len(events), bool), {}
    for fault in scenario.faults:
        prn, epochs = faulty_epochs(scenario, fault)
        own = (events.satellite == fault.satellite).to_numpy() & covers(events, epochs).any(axis=1)
        is_true |= own
        standing = events[own & (events.kind != "file_error")]
        names = fault.satellite, SYSTEMS[prn[0]].label, "ALL"
        named = covers(unchecked[unchecked.satellite.isin(names)], epochs).any(axis=0)
        if not len(epochs):
            fates[fault] = "over before an epoch of the period"
        elif len(standing):
            is_confirmed = (standing.verdict == "confirmed").any()
            fates[fault] = "a confirmed event" if is_confirmed else "an event, not confirmed"
        else:
            fates[fault] = "in a named unchecked span" if named.all() else "MISSED"
    return fates, events[~is_true]


def sigma_ratios(dirty_path, clean_path):
    dirty, clean = read_table(dirty_path), read_table(clean_path)
    return pd.DataFrame(
        {
            sigma: {
                name: getattr(dirty[name], sigma) / getattr(clean[name], sigma) for name in clean
            }
            for sigma in SIGMAS
        }
    )


def defects_near(scenario, event):
    day = pd.Timestamp(event.start).date()
    found = (name for name, span, _ in defects_on(scenario, day) if span.system == event.prn[0])
    return ", ".join(found)


def tell_of_events(scenario, fates, invented):
    print(f"faults: {dict(Counter(fates.values()))}")
    for fault in (fault for fault, fate in fates.items() if fate == "MISSED"):
        print(f"  missed: {fault}")
    print(f"other events: {invented.groupby(['kind', 'verdict']).size().to_dict()}")
    for event in invented[
        (invented.kind == "fault") | (invented.verdict == "confirmed")
    ].itertuples():
        print(
            f"  no fault: {event.satellite} ({event.prn}) from {event.start} to "
            f"{event.end}, {event.peak_m:.0f} m; {event.verdict}: {event.evidence}; "
            f"the day's defects: {defects_near(scenario, event)}"
        )


def tell_of_sigmas(ratios):
    for sigma, values in ratios.items():
        outside = values[abs(values - 1) > SIGMA_WITHIN].round(3).to_dict()
        print(
            f"{sigma} with defects / without: median {values.median():.4f}, "
            f"from {values.min():.4f} to {values.max():.4f}; outside: {outside or 'none'}"
        )


def rehearse(options, scratch):
    folder, out = (options.inputs or scratch).absolute(), options.out or scratch / "out"
    scenario = dirty_scenario(
        START, options.days, options.dirt, options.faults, options.systems, options.seed
    )
    missing = missing_files(scenario, options.dirt)
    with open_executor(options.workers) as executor:
        dirty = simulate_days(folder / "dirty", scenario, executor).paths
        clean = simulate_days(folder / "clean", scenario.without_defects(), executor).paths
    struck = Counter(name for day in scenario.dates for name, *_ in defects_on(scenario, day))
    print(f"SIMULATED: {options.days} days, of which {len(missing)} are missing")
    print(f"{struck.total()} defects of {len(struck)} kinds, and {len(scenario.faults)} faults")

    choices = ["--workers", options.workers, "--systems", options.systems]
    with serving(folder / "dirty", dirty, scenario, missing, scratch) as (templates, troubles):
        print(f"the first mirror's troubles: {dict(troubles)}", flush=True)
        places = {"SISRE_ARCHIVES": str(templates), "SISRE_CACHE": str(scratch / "cache")}
        period = "--start", START, "--end", scenario.dates[-1]
        levels = ("--grid", 90, "--step", 86_400) if options.coarse else ()
        times = () if options.logged_times else ("--scheduled-times",)
        command = "run", *period, *times, "--out", out, *choices, *levels
        cost = measure(*command, environment=places | {"no_proxy": "*"})
    (out / "output.txt").write_text(cost.output)
    print(f"sisre run: {cost}, {len(cost.output.splitlines())} lines of output")
    fates, invented = judge_events(scenario, out)
    tell_of_events(scenario, fates, invented)

    made = pipelines.open_store(out / "store").days()
    print(f"{len(made)} days were made")
    left_out = [f"FIN_{day:%Y%j}" for day in set(scenario.dates).difference(made)]
    same_days = [path for path in clean if not any(part in path.name for part in left_out)]
    measure("errors", *same_days, "--out", out / "clean", *choices)
    measure("fit", out / "clean", "--out", out / "clean.csv", "--workers", options.workers)
    ratios = sigma_ratios(out / "overbounds.csv", out / "clean.csv")
    tell_of_sigmas(ratios)
    return {
        "every fault is an event or in a named unchecked span": "MISSED" not in fates.values(),
        "none is falsely confirmed": not (invented.verdict == "confirmed").any(),
        "each sigma is within 3 %": bool((abs(ratios - 1) <= SIGMA_WITHIN).all(axis=None)),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--inputs", type=Path, help="keep the simulated files here for a rerun")
    parser.add_argument("--out", type=Path, help="keep the results here; start with it empty")
    parser.add_argument("--days", type=int, default=1096)
    parser.add_argument("--faults", type=int, default=102)
    parser.add_argument("--dirt", type=float, default=1.0, help="a factor on the defects' rates")
    parser.add_argument("--coarse", action="store_true", help="work out only a few levels")
    parser.add_argument("--logged-times", action="store_true", help="without --scheduled-times")
    parser.add_argument("--systems", default="GE")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    with tempfile.TemporaryDirectory() as scratch:
        targets = rehearse(parser.parse_args(), Path(scratch))
    conclude(targets)


if __name__ == "__main__":
    main()
