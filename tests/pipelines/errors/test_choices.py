"""Which files make a day: products by what they hold, metadata, biases, and misleading names."""

import shutil

import numpy as np
import pandas as pd
import pytest

import pipelines
from pipelines._basics.executors import SerialExecutor
from pipelines._simulate import Scenario, simulate_days
from tests.pipelines.errors.sky_files import SkyFiles, hours
from tests.sisre.made_up import written
from tests.sisre.metadata.test_history import metadata_text


@pytest.fixture
def files(tmp_path):
    return SkyFiles(tmp_path)


def nominal(store):
    return store.summary().status_counts["nominal"].to_dict()


def test_each_constellation_takes_the_product_that_really_holds_it(files):
    (second := files.second()).clock_error_m[:, 0] = 0.3
    files.add_product(second)
    files.first.clock_error_m[:, 6:] = np.nan
    store = files.compute()
    day = store.read_day(store.days()[0])
    assert nominal(store) == {"GPS": 576, "GAL": 576}
    assert abs(day["clock_m"].sel(prn="G01")).max() < 0.01
    assert day["datum_m"].notnull().all()
    assert store.provenance()["products"] == {"CODE and ELSE": 1}
    assert store.signals() == {"GPS": "L1/L2", "GAL": "E1/E5a"}
    assert not [caution for caution in store.cautions if "no samples" in caution]


def test_products_of_different_steps_meet_at_the_coarser_one(files):
    (second := files.second()).clock_error_m[:, :6] = np.nan
    files.add_product(second, every=2)
    files.first.clock_error_m[:, 6:] = np.nan
    store = files.compute()
    assert nominal(store) == {"GPS": 288, "GAL": 288}
    assert store.summary().faults.rate("G").satellite_hours == 144
    assert any("used at 30 min" in caution for caution in store.cautions)


@pytest.mark.parametrize("parts", [[(0, 48), (48, 96)], [(60, 96), (0, 30), (20, 70)]])
def test_a_day_that_one_agency_spreads_over_files_is_joined(files, parts):
    files.first.clock_error_m[44:52, 0] = files.first.clock_error_m[90:, 7] = 50
    whole = files.compute().dataset().load()
    (files.inputs / "a.sp3").unlink()
    for first, end in parts:
        files.add_product(files.first, f"{first}.sp3", part=slice(first, end))
    store = pipelines.compute_errors([files.inputs], files.store)
    for name in "status", "mean_m":
        np.testing.assert_array_equal(store.dataset()[name], whole[name])
    summary = store.summary()
    assert hours(summary.events) == [[11, 13], [22.5, 24]]
    assert set(summary.events["verdict"]) == {"not checked"}  # No piece vouches for itself.
    assert summary.unchecked.empty


def test_two_agencies_halves_are_not_joined_and_the_rest_is_named(files):
    (files.write() / "a.sp3").unlink()
    files.add_product(files.first, "a.sp3", part=slice(48), agency="AIUB")
    files.add_product(files.first, part=slice(48, 96))
    spans = pipelines.compute_errors([files.inputs], files.store).summary().unchecked
    assert (spans["reason"].tolist(), hours(spans)) == (["no_epoch"], [[12, 24]])


def test_a_system_that_no_navigation_file_has_is_named_as_the_cause(files):
    with pytest.raises(ValueError, match=r"skipped a\.rnx: no BeiDou record"):
        files.compute(systems="C")


def test_a_real_product_without_galileo_clocks_gives_way(shared, tmp_path):
    inputs = [shared / "failing/day-2", shared / "data/antex/igs14_gps_galileo_test.atx.gz"]
    assert nominal(pipelines.compute_errors(inputs, tmp_path))["GAL"] == 120


def test_the_troubled_days_invent_no_fault_and_name_g23(shared, cli, tmp_path):
    inputs = shared / "data/troubled", shared / "data/antennas"
    outcome = cli("errors", *inputs, "--out", tmp_path, "--workers", 1)
    assert "Fault events: none" in outcome.stdout
    assert "SVN23 (G23) from 2004-01-01T00:00 for 1,290 min: no_truth" in outcome.stdout
    assert "no vehicle" not in outcome.stderr
    assert "no_antenna" not in set(pd.read_csv(tmp_path / "unchecked.csv").reason)


def test_a_metadata_file_moves_a_prn_that_the_antex_file_does_not_know_has_moved(files):
    stays = [
        ("G066", "2022:060:00000", "0000:000:00000", "G01"),
        ("G080", "2022:060:00000", "0000:000:00000", "G06"),
    ]
    written(files.inputs / "metadata.snx", metadata_text(stays))
    summary = files.compute().summary()
    assert summary.satellites.set_index("satellite").loc["SVN66", "prns"] == "G01"
    assert "SVN61" not in set(summary.satellites["satellite"])
    spans = summary.unchecked.query("reason == 'no_antenna'")
    assert (spans["prn"].tolist(), spans["satellite"].tolist()) == (["G06"], ["SVN80"])
    assert hours(spans) == [[0, 24]]


def test_a_pair_that_needs_biases_is_refused_without_them(files, cli):
    outcome = cli("errors", files.write(), "--out", files.store, "--signals", "G:L1/L5")
    assert (outcome.status, "GPS L1/L5 needs a bias file" in outcome.stderr) == (1, True)


@pytest.mark.parametrize("option", [("--systems", "GJ"), ("--signals", "C:B1C/B2a")])
def test_unknown_systems_and_signals_are_wrong_usage(files, cli, option):
    assert cli("errors", files.write(), "--out", files.store, *option).status == 2


def test_a_setting_of_a_system_that_is_not_chosen_is_named(files):
    cautions = files.compute(beidou_fault_m=20, glonass_delay=True, galileo_fault_m=20).cautions
    idle = [caution.split()[0] for caution in cautions if "has no effect" in caution]
    assert idle == ["beidou_fault_m", "glonass_delay"]


def test_another_days_biases_serve_only_on_request_and_signals_are_never_mixed(
    shared, cli, tmp_path
):
    data = shared / "data"
    bias = data / "bias/CAS0MGXRAP_20221580000_01D_01D_DCB.BSX.gz"
    inputs = [data / "formats/BRD400DLR_S_20220010000_01D_MN.rnx.gz", data / "antex", bias]
    command = ["errors", *inputs, *data.glob("days/2022-001/COD*"), "--out", tmp_path]
    command += ["--systems", "G", "--signals", "G:L1/L5"]
    refused = cli(*command)
    assert (refused.status, "--other-day-biases" in refused.stderr) == (1, True)
    of_the_day_without_gps = next(data.glob("bias/DLR*"))
    assert bias.name in cli(*command, of_the_day_without_gps, "--other-day-biases").stderr
    store = pipelines.open_store(tmp_path)
    assert (store.signals(), store.dataset().attrs["signals"]) == ({"GPS": "L1/L5"}, "G:L1/L5")
    assert store.summary().rms_m["GPS"] == pytest.approx(0.50, abs=0.02)

    cli("errors", data / "days/2020-001", data / "antex", "--out", tmp_path, "--systems", "G")
    with pytest.raises(ValueError, match="cannot mix signals"):
        pipelines.fit_store(tmp_path, workers=1)
    assert pipelines.open_store(tmp_path).between("2022-01-01", None).signals() == {"GPS": "L1/L5"}


def test_a_navigation_files_content_counts_and_not_its_name(tmp_path):
    inputs = simulate_days(tmp_path / "in", Scenario(days=3, step_s=7200), SerialExecutor())
    expected = pipelines.compute_errors(inputs, tmp_path / "named").dataset()["mean_m"].load()
    first, second, third, _ = sorted((tmp_path / "in/2022").glob("BRDC*"))
    shutil.move(first, tmp_path / "spare")
    shutil.move(third, first)
    shutil.move(tmp_path / "spare", third)
    store = pipelines.compute_errors([tmp_path / "in"], tmp_path / "misnamed")
    np.testing.assert_array_equal(store.dataset()["mean_m"], expected)

    second.write_bytes(second.read_bytes()[:40_000])
    store = pipelines.compute_errors([tmp_path / "in"], tmp_path / "cut")
    assert store.skipped_days() == {"2022-01-02": "no navigation file"}
    assert any("does not unpack" in caution for caution in store.cautions)
    assert store.summary().unchecked.query("reason == 'no_day'")["duration_s"].tolist() == [86400]
