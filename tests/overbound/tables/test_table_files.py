import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from overbound import (
    Gaussian,
    OverboundTable,
    PrincipalGaussian,
    RangeBound,
    SatelliteBounds,
    fit_table,
    read_samples,
    read_table,
    write_table,
)
from overbound._tables.latex import table_latex
from overbound._tables.rounding import round_outward
from overbound._tables.table_files import table_csv
from tests.overbound.datasets import draw

STORED = Path(__file__).parents[2] / "stored"
HEADER = "satellite,gaussian_sigma_m,sigma1_m,sigma2_m,p1,x_rp_m,bias_m\n"


@pytest.fixture(scope="module")
def fitted():
    return fit_table({"SVN41": draw("mixture", 500), "=1+1, é": draw("biased", 500, scale=1e-3)})


def test_the_published_table_is_the_papers(shared):
    paper = pd.read_csv(shared / "paper/overbounds-2020-2022.csv", index_col="satellite")
    ours = read_table("published").to_frame()
    pd.testing.assert_frame_equal(ours[paper.columns], paper)
    assert "arXiv:2507.04284" in read_table("published").provenance["source"]


@pytest.mark.parametrize("name", ["table.csv", "table.json"])
def test_a_table_reads_back_exactly(fitted, tmp_path, name):
    write_table(fitted, tmp_path / name)
    back = read_table(tmp_path / name)
    assert (dict(back), back.pooled, back.provenance) == (
        dict(fitted),
        fitted.pooled,
        fitted.provenance,
    )


def test_a_name_is_not_written_as_a_formula(fitted, tmp_path):
    write_table(fitted, tmp_path / "table.csv")
    assert pd.read_csv(tmp_path / "table.csv").satellite.tolist() == ["SVN41", "'=1+1, é"]


def test_an_edited_table_loses_the_provenance_of_the_old_one(fitted, tmp_path):
    write_table(fitted, tmp_path / "table.csv")
    (tmp_path / "table.csv").write_text("satellite,gaussian_sigma_m\nSVN41,1\n")
    with pytest.warns(UserWarning, match="table.provenance.json is not used"):
        edited = read_table(tmp_path / "table.csv")
    assert not edited.pooled
    assert "edited" in edited.provenance["source"]


def test_version_1_stays_readable_and_a_newer_one_is_refused(tmp_path):
    path = tmp_path / "table.json"
    row = {"satellite": "SVN41", "gaussian_sigma_m": 2, "bias_m": -0.25, "bias_uncertainty_m": 0.5}
    document = {"format": "sisre-overbounds", "version": 1, "satellites": [row]}
    path.write_text(json.dumps(document))
    assert read_table(path)["SVN41"].bound("gaussian") == RangeBound(Gaussian(2), 0.75)
    path.write_text(json.dumps(document | {"version": 3}))
    with pytest.raises(ValueError, match="version 3 is newer"):
        read_table(path)


def test_a_table_as_a_german_spreadsheet_saves_it(tmp_path):
    text = (
        "Meine Tabelle;;\r\n;;\r\nSatellite;Sigma1 (m);Sigma2 (m);P1;x_rp [m];Notiz\r\n"
        "svn 41;0,403;1,343;0,918;0,948;groß\r\n;;;;;\r\n"
    )
    for encoding in "utf-8-sig", "utf-16", "utf-16-le", "cp1252":
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        row = read_table(tmp_path / "t.csv")["SVN41"]
        assert row.bound("pgo") == RangeBound(PrincipalGaussian(0.403, 1.343, 0.918, 0.948))
    with pytest.raises(ValueError, match="SVN41 has no paired bound"):
        row.bound("paired")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "A,-1,1,2,0.9,1,0", "line 2: A: gaussian_sigma_m cannot be negative"),
        (HEADER + "A,0,1,2,0.9,1,0", "line 2: A, gaussian bound: sigma must be positive"),
        (HEADER + "A,1,2,1,0.9,1,0", "exceeds sigma2"),
        (HEADER + "A,1,1,2,90,1,0", "p1 must lie"),
        (HEADER + "A,1,1,2,,1,0", "no value for p1"),
        (HEADER + "A,nan,1,2,0.9,1,0", "'nan' is not a finite number"),
        (HEADER + "A,1,1,2,0.9,1,", "bias_m is empty"),
        (HEADER + "A,1,,,,,0\nA,2,,,,,0", "line 3: a second row for A"),
        (HEADER, "no rows"),
        ("satellite,gaussian_sigma_m,fault_share\nA,1,2", "fault_share is a share of 1"),
        ("satellite,gaussian_sigma_m,ure_m\nA,1,0", "ure_m must be positive"),
        ("satellite,gaussian_sigma_m,clock_offset_m\nA,1,", "clock_offset_m is empty"),
        ("satellite,sigma\nA,1", "A has no bound"),
        ("satellite,gaussian_sigma_m,bias_cm\nA,1,30", "bias_cm must be named bias_m"),
        ("satellite,gaussian_sigma_m\nA,1,5", "3 cells under 2 headings"),
    ],
)
def test_impossible_tables_are_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_table(tmp_path / "t.csv")


def random_row(random):
    scale = 10 ** random.uniform(-3, 3)
    sigma1, x_rp, gaussian, offset = scale * random.uniform(0.2, 2, 4)
    return SatelliteBounds(
        "x",
        gaussian_sigma_m=gaussian,
        sigma1_m=sigma1,
        sigma2_m=sigma1 * (1 + 10 ** random.uniform(-4, 1.5)),
        p1=1 - 10 ** random.uniform(-6, -0.01),
        x_rp_m=x_rp,
        bias_m=scale * random.normal(),
        paired_sigma_m=gaussian,
        paired_bias_m=offset,
        paired_excess_mass=random.uniform(0, 0.1),
    )


def test_a_rounded_bound_covers_the_exact_one_on_both_sides(tmp_path):
    random = np.random.default_rng(0)
    probability = np.append(np.linspace(0.45, 0.01, 100), np.geomspace(0.01, 1e-30, 50))
    for _ in range(200):
        exact, digits = random_row(random), int(random.integers(2, 7))
        rounded = round_outward(exact, digits)
        assert round_outward(rounded, digits + 1) == rounded
        for kind in exact.kinds:
            before, after = exact.overbound(kind), rounded.overbound(kind)
            claimed = np.append(probability, [0.6, 0.99, 1] if kind == "paired" else [])
            needed = before.reach(claimed) + abs(after.centre - before.centre)
            assert np.all(after.reach(claimed) >= needed - 1e-12 * np.abs(needed))
            assert after.about_zero().bias_m >= before.about_zero().bias_m
    write_table(OverboundTable([rounded]), tmp_path / "t.csv")
    assert read_table(tmp_path / "t.csv")["x"] == rounded


def test_the_published_table_says_what_it_knows_and_no_more():
    gps, galileo = (read_table("published")[name] for name in ("SVN41", "GSAT0206"))
    assert (gps.signals, galileo.signals) == ("L1/L2", "E1/E5a")
    assert gps.ure_m == pytest.approx(np.hypot(0.4251, 0.0345), abs=1e-4)
    assert {gps.fault_share, gps.excluded_share, gps.unchecked_share} == {None}


def test_version_1_keeps_its_columns_in_order_and_a_stores_table_gets_its_signals(tmp_path):
    first = read_table(STORED / "1/table.csv")
    assert {(r.signals, r.fault_share, r.clock_offset_m) for r in first.values()} == {
        (None, None, 0)
    }
    header = (STORED / "1/table.csv").read_text().splitlines()[0]
    assert table_csv(first).startswith(header + ",")

    shutil.copy(STORED / "1/table.csv", tmp_path)
    text = (STORED / "1/table.provenance.json").read_text()
    (tmp_path / "table.provenance.json").write_text(text.replace('": "samples"', '": "store"'))
    for name in "table.csv", "table.provenance.json":
        table = read_table(tmp_path / name)
        assert (table["SVN63"].signals, table["GSAT0206"].signals) == ("L1/L2", "E1/E5a")


def test_a_typed_table_gives_its_signals_shares_and_clock_offset(tmp_path):
    (tmp_path / "t.csv").write_text(
        "Satellite,Gaussian sigma (m),bias_m,Signals,Fault share,Clock offset (m)\n"
        "c201,1,-0.5,b1c / B2A,1e-4,3\n"
    )
    row = read_table(tmp_path / "t.csv")["C201"]
    assert (row.signals, row.fault_share) == ("B1C/B2a", 1e-4)
    assert (row.bound("gaussian").bias_m, row.overbound("gaussian").offset) == (3.5, 0)


def test_unknown_columns_and_keys_are_named_once(fitted, tmp_path, recwarn):
    write_table(fitted, tmp_path / "t.csv")
    read_table(tmp_path / "t.csv")
    assert not recwarn

    (tmp_path / "u.csv").write_text(
        "satellite,,gaussian_sigma_m,,faults_share,URE\nA,,1,7,0.1\nB,,1"
    )
    document = json.loads((tmp_path / "t.provenance.json").read_text())
    rows = [row | {"psat": 1e-3} for row in document["satellites"]]
    (tmp_path / "u.json").write_text(json.dumps(document | {"satellites": rows, "pool": []}))
    (tmp_path / "s.csv").write_text("time,satellite,prn,error_m\n1,SVN63,G01,0.5\n")
    (
        read_table(tmp_path / "u.csv"),
        read_table(tmp_path / "u.json"),
        read_samples(tmp_path / "s.csv"),
    )
    assert [str(each.message).rpartition(": ignoring the ")[2] for each in recwarn] == [
        "columns 'number 4', 'faults_share' (near fault_share), 'ure' (near ure_m)",
        "key 'pool' (near pooled)",
        "column 'psat'",
        "columns 'time', 'prn'",
    ]


@pytest.mark.parametrize("name", ["table.csv", "table.provenance.json"])
def test_version_2_opens_whole(name, recwarn):
    table = read_table(STORED / "2" / name)
    row = table["SVN63"]
    assert row.bound("pgo") == RangeBound(
        PrincipalGaussian(0.48178, 4.62908, 0.95015, 0.84195), 0.1335
    )
    assert (row.signals, row.ure_m, row.fault_share) == ("L1/L2", 1.123, 1.852e-4)
    assert table.provenance["hours"]["GPS"]["healthy_h"] == 3600
    assert list(table.pooled) == ["GPS"]
    assert not recwarn


def test_version_2_keeps_the_share_of_wide_faults(recwarn):
    assert read_table(STORED / "2/wide-faults.csv")["SVN63"].wide_fault_share == 0.02084
    assert not recwarn


@pytest.mark.parametrize("second", ["bias_m", "Bias (m)"])
def test_two_values_for_one_json_key_are_refused(tmp_path, second):
    row = f'{{"satellite": "A", "gaussian_sigma_m": 1, "bias_m": 3, "{second}": 0}}'
    (tmp_path / "t.json").write_text(
        f'{{"format": "sisre-overbounds", "version": 2, "satellites": [{row}]}}'
    )
    with pytest.raises(ValueError, match="'bias_m' is given twice"):
        read_table(tmp_path / "t.json")


def test_reading_a_table_loads_nothing_that_only_fits_need():
    code = "import sys, overbound; overbound.read_table('published'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "overbound" in loaded
    assert not {"scipy.optimize", "scipy.stats", "sklearn", "pandas"} & set(loaded)


@pytest.mark.parametrize(("column", "value"), [("fault_share", 1e-3), ("clock_offset_m", 2.0)])
def test_pooled_rows_do_not_outlive_an_edit_to_what_levels_take(fitted, tmp_path, column, value):
    write_table(fitted, tmp_path / "table.csv")
    edited = OverboundTable(replace(row, **{column: value}) for row in fitted.values())
    (tmp_path / "table.csv").write_text(table_csv(edited), encoding="utf-8")
    with pytest.warns(UserWarning, match=f"edited in {column}, so its pooled rows are not used"):
        back = read_table(tmp_path / "table.csv")
    assert fitted.pooled
    assert (dict(back), back.pooled, back.provenance) == (dict(edited), {}, fitted.provenance)


def test_a_table_of_numpys_numbers_is_written_like_any_other(tmp_path):
    cells = {"gaussian_sigma_m": np.float32(1.5), "mean_cm": np.float64(1), "samples": np.int64(3)}
    table = OverboundTable([SatelliteBounds("SVN63", **cells)], (), {"fit": {"n": [np.int8(2)]}})
    write_table(table, tmp_path / "table.csv")
    back = read_table(tmp_path / "table.csv")
    assert (dict(back), back.provenance) == (dict(table), {"fit": {"n": [2]}})
    assert table_latex(table) == table_latex(back)
    assert round_outward(table["SVN63"], np.int64(3)).gaussian_sigma_m == 1.5


def test_csv_is_read_under_a_json_name_and_signals_however_joined(tmp_path):
    (tmp_path / "table.json").write_text("satellite,gaussian_sigma_m,signals\nE01,1,e1-E5A\n")
    assert read_table(tmp_path / "table.json")["E01"].signals == "E1/E5a"
