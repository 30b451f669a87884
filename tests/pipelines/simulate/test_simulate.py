"""Errors put into the simulator come back out."""

import gzip
import warnings
import zlib
from datetime import date, datetime

import georinex
import numpy as np
import pytest
import xarray as xr
from scipy.special import ndtr

import sisre
from overbound import read_table
from pipelines._basics.executors import SerialExecutor
from pipelines._errors.update import update_store
from pipelines._run.demo import DEMO
from pipelines._samples.gather import Projection, daily_histograms
from pipelines._samples.summary import summarise
from pipelines._simulate import (
    Fault,
    Scenario,
    Shape,
    draw_range_errors,
    simulate_days,
    true_errors,
)
from pipelines._simulate.rinex_text import _numbers
from pipelines._simulate.truth import LARGEST_NOMINAL_M

SERIAL = SerialExecutor()
FAULTS = (
    Fault("SVN63", datetime(2021, 3, 27, 23), 7200, 80.0),
    Fault("GSAT0206", datetime(2021, 3, 28, 10), 900, -60.0),
)
# A new GPS week and new broadcast antenna offsets begin on the second day.
SCENARIO = Scenario(date(2021, 3, 27), days=2, seed=5, faults=FAULTS)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return simulate_days(tmp_path_factory.mktemp("inputs"), SCENARIO, SERIAL)


@pytest.fixture(scope="module")
def store(tmp_path_factory, inputs):
    return update_store(tmp_path_factory.mktemp("store"), inputs, SERIAL)


@pytest.mark.parametrize("day", SCENARIO.dates)
def test_each_error_comes_back_out(store, day):
    found, truth = xr.align(store.read_day(day), true_errors(SCENARIO, day), join="exact")
    assert set(found.satellite.values) == set(read_table("published"))
    for part in "radial_m", "along_m", "cross_m":
        np.testing.assert_allclose(found[part], truth[part], atol=0.001)  # SP3 has millimetres.
    by_system = truth.mean_m.groupby(truth.prn.str[0].rename("system"))
    median_m = by_system.median("prn").sel(system=truth.prn.str[0])
    np.testing.assert_allclose(found.mean_m, truth.mean_m - median_m, atol=0.002)
    assert median_m.std() < 0.02
    expected = np.where(truth.fault_m != 0, sisre.Status.FAULT, sisre.Status.NOMINAL)
    np.testing.assert_array_equal(found.status, expected)


def test_the_faults_are_found_and_no_others(store):
    summary = summarise(store, Projection(), SERIAL)
    events = summary.faults.events
    assert [(e.satellite, e.start, e.duration_s) for e in events] == [
        (f.satellite, np.datetime64(f.start), f.duration_s) for f in FAULTS
    ]
    assert summary.faults.rate("G").p_sat == pytest.approx(2 / (30 * 48))
    assert summary.status_counts["fault"].to_dict() == {"GPS": 24, "GAL": 3}
    assert summary.datum_jumps == []


def test_the_summary_agrees_with_the_days(store):
    days = xr.concat(
        [store.read_day(day).drop_vars("source") for day in store.days()],
        "time",
        data_vars="minimal",
    )
    sisre_m = days.sisre_m.where(days.status == sisre.Status.NOMINAL).astype(float)
    summary = summarise(store, Projection(), SERIAL)
    row = summary.satellites.set_index("satellite").loc["SVN63"]
    assert (row.prns, row.days, row.samples) == ("G01", 2, 576 - 24)
    assert row.rms_m == pytest.approx(np.sqrt((sisre_m.sel(prn="G01") ** 2).mean()))
    galileo_m = sisre_m.sel(prn=sisre_m.prn.str.startswith("E"))
    assert summary.rms_m["GAL"] == pytest.approx(np.sqrt((galileo_m**2).mean()))
    assert summary.days.iloc[1].p95_m == pytest.approx(galileo_m[:288].quantile(0.95))


def test_faults_are_projected_only_when_kept(store):
    nominal, kept = (
        next(daily_histograms(store, Projection(keep_faults=keep), SERIAL))
        for keep in (False, True)
    )
    assert nominal.histograms["SVN63"].maximum < LARGEST_NOMINAL_M + 1
    assert kept.histograms["SVN63"].maximum > 80 - LARGEST_NOMINAL_M
    assert [np.isnan(day.series["SVN63"]).sum() for day in (nominal, kept)] == [12, 0]
    assert nominal.histograms["SVN44"].mean == pytest.approx(
        nominal.series["SVN44"].mean(), abs=0.02
    )
    assert (nominal.blocks["SVN63"], nominal.prns["SVN63"]) == ("IIF", "G01")


def test_the_errors_follow_the_published_mixtures():
    scenario = Scenario(days=100, step_s=7200)
    days = [true_errors(scenario, day) for day in scenario.dates]
    errors_m = np.concatenate([day.mean_m for day in days])
    table, levels = read_table("published"), []
    for name, own_m in zip(days[0].satellite.values, errors_m.T, strict=True):
        row = table[name]
        levels.append(
            row.p1 * ndtr(own_m / row.sigma1_m) + (1 - row.p1) * ndtr(own_m / row.sigma2_m)
        )
    uniform = (np.arange(1200) + 0.5) / 1200
    assert np.abs(np.sort(levels) - uniform).max() < 2.5 / np.sqrt(1200)  # Kolmogorov's distance.
    assert np.mean(np.abs(np.subtract(levels, 0.5)) > 0.495) == pytest.approx(0.01, rel=0.15)


def test_the_errors_are_correlated_in_time_and_over_midnight():
    first, second = (true_errors(SCENARIO, day).along_m.values for day in SCENARIO.dates)
    assert np.corrcoef(first[-1], second[0])[0, 1] > 0.8
    an_hour_apart = np.corrcoef(first[12:].ravel(), first[:-12].ravel())[0, 1]
    assert an_hour_apart == pytest.approx(np.exp(-1), abs=0.1)


def test_files_and_provenance_say_simulated(inputs, store):
    assert all(b"SIMULATED" in gzip.decompress(path.read_bytes())[:2000] for path in inputs.paths)
    assert store.provenance()["simulated"] is True


def test_a_day_is_the_same_alone_and_is_rewritten_only_for_another_seed(inputs, tmp_path):
    alone = Scenario(SCENARIO.dates[1], days=1, seed=5, faults=FAULTS)
    orbit = simulate_days(tmp_path, alone, SERIAL).paths[-2]
    assert orbit.read_bytes() == inputs.paths[-2].read_bytes()
    written = orbit.stat().st_ino
    simulate_days(tmp_path, alone, SERIAL)
    assert orbit.stat().st_ino == written
    simulate_days(tmp_path, Scenario(alone.start, days=1, seed=6), SERIAL)
    assert orbit.read_bytes() != inputs.paths[-2].read_bytes()


def test_another_program_reads_the_files(inputs, tmp_path):
    navigation_path, orbit_path = tmp_path / "start.rnx", inputs.paths[-2]
    lines = gzip.decompress(inputs.paths[-3].read_bytes()).splitlines(keepends=True)
    navigation_path.write_bytes(b"".join(lines[: 4 + 8 * 12] + lines[-8 * 3 :]))
    with warnings.catch_warnings(action="ignore"):
        navigation, orbits = georinex.load(navigation_path), georinex.load_sp3(orbit_path, None)
    ours = sisre.read_navigation(navigation_path).records
    np.testing.assert_array_equal(navigation.M0.sel(sv="G01").dropna("time"), ours.m0[:12])
    np.testing.assert_array_equal(navigation.M0.sel(sv="E36").dropna("time"), ours.m0[12:])
    np.testing.assert_allclose(orbits.position * 1e3, sisre.read_precise(orbit_path).position_m)


def test_the_demos_errors_stay_what_they_were():
    """Its table and its fault are reference values. These are from the first release."""
    truth = true_errors(DEMO, date(2022, 1, 3))
    assert float(abs(truth.mean_m).sum()) == pytest.approx(6592.1794413, abs=1e-6)
    assert float(abs(truth.along_m).sum()) == pytest.approx(4089.8397735, abs=1e-6)
    assert zlib.crc32(" ".join(truth.satellite.values).encode()) == 2573001025


def test_shapes_and_faults_are_the_same_in_the_days_and_in_independent_draws():
    shapes = (Shape("SVN63", bias_m=0.7, sigma_m=0.3, lower_scale=0.5, upper_scale=3),)
    faults = (Fault("SVN63", datetime(2022, 1, 5), 2 * 86_400, 50.0),)
    scenario = Scenario(days=100, step_s=7200, shapes=shapes, faults=faults)
    in_days = [true_errors(scenario, day).mean_m.sel(prn="G01") for day in scenario.dates]
    drawn = draw_range_errors(scenario, ["SVN63"], 100_000, np.random.default_rng(0))[:, 0]
    for errors_m, within_m in (np.concatenate(in_days), 0.1), (drawn, 0.01):
        assert np.mean(errors_m > 25) == pytest.approx(0.02, abs=0.002)
        found_m = np.quantile(errors_m[errors_m < 25], ndtr([-1, 0, 1]))
        np.testing.assert_allclose(found_m, [0.7 - 0.15, 0.7, 0.7 + 0.9], atol=within_m)


def test_numbers_are_written_as_printf_writes_them():
    random = np.random.default_rng(0)
    values = [0, 1, -1, 1e-9, 9.9999999999999e3, 0.9999e9, 604800]
    values += [
        float(f"{x:.12E}") for x in random.normal(size=999) * 10 ** random.uniform(-20, 9, 999)
    ]
    text = _numbers(np.array(values)).tobytes().decode()
    assert text == "".join(f"{value:19.12E}" for value in values)
