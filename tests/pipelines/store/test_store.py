"""Digests, and the days of each version of the format."""

import json
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import netCDF4
import pandas as pd
import pytest

import pipelines
import sisre
from pipelines._basics import reporting
from pipelines._basics.executors import SerialExecutor
from pipelines._errors import inspection, survey
from pipelines._samples.gather import Projection, daily_histograms
from pipelines._simulate import Fault, Scenario, simulate_days
from pipelines._store import Store, digests

STORED = Path(__file__).parents[2] / "stored"
SCENARIO = Scenario(
    days=2, step_s=7200, faults=(Fault("SVN63", datetime(2022, 1, 1, 22), 14400, 90),)
)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    simulate_days(folder, SCENARIO, SerialExecutor())
    return folder


@pytest.fixture
def errors(cli, simulated, tmp_path, monkeypatch):
    monkeypatch.setattr(survey, "_SETTLED_NS", 0)
    shutil.copytree(simulated, tmp_path / "in")
    return lambda: cli("errors", tmp_path / "in", "--out", tmp_path / "store", "--workers", 1)


def test_a_run_with_nothing_changed_parses_no_input_and_opens_no_day(errors, monkeypatch):
    first = errors()
    for module, name in (sisre, "identify"), (inspection, "sha256_of"), (netCDF4, "Dataset"):
        monkeypatch.delattr(module, name)
    again = errors()
    assert "0 computed, 2 unchanged" in again.stderr
    assert again.stdout == first.stdout
    assert "SVN63 (G01) from 2022-01-01T22:00 for 240 min" in again.stdout


def test_an_input_that_changes_under_its_old_size_and_time_is_noticed(errors, tmp_path):
    errors()
    path = max((tmp_path / "in").rglob("*.SP3.gz"))
    shutil.copy2(path, tmp_path / "before")
    path.write_bytes(bytes(path.stat().st_size))
    shutil.copystat(tmp_path / "before", path)
    assert f"skipped {path}" in errors().stderr


def test_damage_where_netcdf_keeps_no_sum_is_found(errors, tmp_path):
    errors()
    path = tmp_path / "store/days/2022-01-01.nc"
    path.write_bytes(path.read_bytes().replace(b"SVN63", b"SVN36"))
    assert "1 computed, 1 unchanged" in errors().stderr
    assert b"SVN36" not in path.read_bytes()


@pytest.mark.parametrize(
    "harm", [Path.unlink, lambda path: path.write_bytes(path.read_bytes()[:-9])]
)
def test_digests_that_are_lost_or_cut_change_nothing(errors, tmp_path, harm):
    first = errors()
    for path in (tmp_path / "store/.digests").iterdir():
        harm(path)
    assert len(pipelines.open_store(tmp_path / "store").summary().events) == 1
    again = errors()
    assert (again.stdout, "0 computed" in again.stderr) == (first.stdout, True)


def test_the_summaries_that_another_release_kept_are_not_believed(errors, tmp_path, monkeypatch):
    errors()
    days = sorted((tmp_path / "store/days").glob("*.nc"))
    emptied = replace(digests.read_digest(days[0]), summary="{}")
    with monkeypatch.context() as older:
        older.setattr(digests, "SOFTWARE", "sisre-araim 0.2.0")
        digests.write_digest(days[0], emptied)
        assert digests.read_digest(days[0]) == emptied
    (event,) = pipelines.open_store(tmp_path / "store").summary().events.itertuples()
    assert event.start == pd.Timestamp("2022-01-01 22:00")


def test_the_first_releases_days_draw_a_warning_until_they_are_made_again(errors, tmp_path):
    shutil.copytree(STORED / "1/store", tmp_path / "store")
    assert pipelines.open_store(tmp_path / "store").signals() == {"GPS": "L1/L2", "GAL": "E1/E5a"}

    def warned():
        with reporting.job() as cautions:
            daily_histograms(Store(tmp_path / "store"), Projection(), SerialExecutor())
        return any("older release" in caution for caution in cautions)

    assert warned()
    assert "2 computed" in errors().stderr
    assert not warned()
    assert json.loads((tmp_path / "store/store.json").read_text())["store_version"] == 2


def test_a_version_2_store_opens_whole():
    store = pipelines.open_store(STORED / "2/store")
    errors, summary = store.dataset(), store.summary()
    assert errors.attrs["signals"] == "G:L1/L2,E:E1/E5a,C:B1I/B3I,R:L1/L2"
    assert list(dict.fromkeys(prn[0] for prn in errors["prn"].values)) == list("GECR")
    assert list(summary.status_counts.index) == ["GPS", "GAL", "BDS", "GLO"]
    (event,) = summary.events.itertuples()
    assert (event.satellite, event.start) == ("SVN63", pd.Timestamp("2022-01-01 12:00"))
    assert (event.verdict, event.notices[:12]) == ("confirmed", "NANU 2022900")


@pytest.mark.parametrize(("name", "prns"), [("glonass", "R"), ("C19", "C19"), ("bds", "C")])
def test_explain_and_exclusions_know_four_systems(cli, tmp_path, name, prns):
    (tmp_path / "spans.csv").write_text(f"satellite,start,end\n{name},2022-01-01,2022-01-01\n")
    arguments = STORED / "2/store", name, "--exclude", tmp_path / "spans.csv", "--csv", "--top", 2
    _, *rows = (row.split(",") for row in cli("explain", *arguments).stdout.splitlines())
    assert [(row[1][: len(prns)], row[3]) for row in rows] == [(prns, "excluded")] * 2
