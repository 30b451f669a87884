"""Faults on several satellites at once reach P_const, as far as chance does not explain them."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import araim
from overbound import OverboundTable, read_table, write_table
from pipelines import compute_errors, fit_store, validate_table
from pipelines._basics.executors import SerialExecutor
from pipelines._fitting.left_out import LeftOut
from pipelines._samples.hours import Hours
from pipelines._simulate import Fault, Scenario, simulate_days

QUICK = {"users": 12, "workers": 1}
STRUCK = ("SVN63", "SVN61", "SVN69")
PLACE = ("--at", "22.3,114.2", "--time", "2023-01-01T12:00", "--bound", "gaussian")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Three GPS satellites are faulty in one hour of 48, and three of Galileo one at a time."""
    folder = tmp_path_factory.mktemp("wide")
    faults = [Fault(name, datetime(2022, 2, 1, 10), 3599, 60) for name in STRUCK]
    faults += [
        Fault(name, datetime(2022, 2, 1, hour), 3599, 60)
        for hour, name in enumerate(("GSAT0206", "GSAT0207", "GSAT0208"), 9)
    ]
    scenario = Scenario(date(2022, 1, 31), days=2, faults=tuple(faults), step_s=1800)
    inputs = simulate_days(folder / "inputs", scenario, SerialExecutor())
    compute_errors(inputs, folder / "store", workers=1)
    return folder / "store"


@pytest.fixture(scope="module")
def table(store):
    return fit_store(store, **QUICK)


@pytest.fixture
def path(table, tmp_path):
    write_table(table, tmp_path / "table.csv")
    return tmp_path / "table.csv"


def test_the_time_with_several_faults_is_in_every_row_of_that_constellation_alone(path):
    table = read_table(path)
    for row in table["SVN63"], table["SVN41"], table.pooled["GPS"]:
        assert 1 / 48 <= row.wide_fault_share < 1.001 / 48
    assert table["GSAT0206"].wide_fault_share == 0 < table["GSAT0206"].fault_share


def test_it_raises_p_const_and_says_so(table):
    support = araim.SupportData(table, ["SVN41", None, "GSAT0206"], "GGE")
    assert support.faults.p_const == {"GPS": table["SVN41"].wide_fault_share, "GAL": 1e-4}
    assert support.p_const_of("GPS") == support.p_const["GPS"]
    assert "P_const 2.08e-2 (measured)" in support.assumptions()[1]
    (caution,) = (line for line in support.cautions() if "P_const" in line)
    assert caution.startswith("P_const of GPS is raised from the assumed 1e-8: 2.08e-2 of its time")


@pytest.mark.parametrize(("given", "contradicted"), [(1e-8, True), (0.03, False)])
def test_a_given_p_const_wins_and_is_held_against_the_data(table, given, contradicted):
    support = araim.SupportData(table, ["SVN41"], p_const=given)
    assert support.p_const == {"GPS": given}
    said = " ".join(support.cautions())
    assert ("contradict the P_const of 1e-8 given for GPS" in said) == contradicted
    assert "P_const of GPS is raised" not in said


def test_gps_alone_gives_no_level_once_the_data_show_a_wide_fault(cli, path):
    command = ("pl", *PLACE, "--table", path, "--systems", "G", "--p-sat", 1e-5)
    measured, assumed = cli(*command), cli(*command, "--p-const", 1e-8)
    assert ("unavailable" in measured.stdout, "unavailable" in assumed.stdout) == (True, False)
    assert "P_const of GPS is raised" in measured.stderr


def test_exports_carry_it(cli, path, tmp_path):
    assert cli("export", path, "--format", "isd", "--out", tmp_path / "isd.csv").status == 0
    row = pd.read_csv(tmp_path / "isd.csv", index_col="satellite").loc["SVN41"]
    assert (row.p_const, row.p_const_source) == (row.wide_fault_share, "measured")
    assert cli("export", path, "--format", "maast", "--out", tmp_path / "isd.m").status == 0
    assert f"isd.rconst_gps = {row.p_const};" in (tmp_path / "isd.m").read_text()
    assert cli("export", path, "--format", "latex", "--out", tmp_path / "t.tex").status == 0
    assert (tmp_path / "t.tex").read_text().count("several faults at once 0.0209") == 1


def test_faults_that_the_user_excludes_count_and_other_exclusions_do_not(store, table, tmp_path):
    spans = [f"{name},2022-01-31 20:00,2022-02-01 12:00" for name in STRUCK]
    (tmp_path / "spans.csv").write_text("\n".join(["satellite,start,end", *spans]))
    row = fit_store(store, exclude=tmp_path / "spans.csv", **QUICK)["SVN41"]
    assert row.wide_fault_share == table["SVN41"].wide_fault_share


def test_validate_warns_of_a_table_that_lacks_it(store, table):
    def warned(row):
        verdicts = validate_table(OverboundTable([row]), store, bound="pgo", **QUICK)
        return " ".join(verdicts.attrs["warnings"])

    assert "P_const" not in warned(table["SVN41"])
    assert "at once for 2.08e-02 of GPS" in warned(replace(table["SVN41"], wide_fault_share=0.0))


@pytest.mark.parametrize("seed", range(20))
def test_p_sat_and_p_const_together_cover_any_number_of_faults_at_once(seed):
    random, satellites = np.random.default_rng(seed), 24
    faulty = random.binomial(satellites, 10 ** random.uniform(-3, -1), 5000)
    faulty[: random.integers(3) * 10] = random.integers(2, satellites + 1)
    at_once_h = dict(enumerate(np.bincount(faulty).astype(float).tolist()))
    hours = Hours("GPS", healthy_h=satellites * len(faulty), fault_h=float(faulty.sum()))
    shares = LeftOut({"SVN41": hours}, {}, {"GPS": at_once_h}).shares(["SVN41"])["GPS"]
    for least in range(2, satellites + 1):
        by_chance = binom.sf(least - 1, satellites, shares["fault_share"])
        assert (faulty >= least).mean() <= max(by_chance, shares["wide_fault_share"])


def test_pairs_that_chance_explains_leave_p_const_alone():
    hours = Hours("GPS", healthy_h=30 * 1000, fault_h=302)
    at_once_h = {0: 699.0, 1: 300.0, 2: 1.0}
    shares = LeftOut({"SVN41": hours}, {}, {"GPS": at_once_h}).shares(["SVN41"])
    assert shares["GPS"]["wide_fault_share"] == 0
