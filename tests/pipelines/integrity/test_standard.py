"""With the standard's table, priors and budgets, the commands give MAAST's levels."""

import json
import re
from datetime import datetime, timedelta

import pytest

from tests.sisre.almanacs.test_almanacs import yuma_entry

WEEK = 1930
OPERATIONS = {"vertical": "LPV-200-CURRENT", "horizontal": "RNP-0.1"}
LETTERS = {"GPS": "G", "GAL": "E", "GLO": "R"}


def cases_with_maasts_defaults(shared):
    def load(name):
        return json.loads((shared / f"reference/maast_{name}.json").read_text())

    almanacs = load("optimised_cases")["almanacs"] | load("cases")["almanacs"]
    for name in ("cases", "fde_cases", "optimised_cases"):
        for case in load(name)["cases"]:
            if case["scenario"].get("ism", {}).get("GPS", {}).get("ure") == 2.4:
                yield case, [o for each in case["scenario"]["almanacs"] for o in almanacs[each]]


def test_the_levels_are_those_of_the_reference_cases(shared, cli, tmp_path, agreement):
    checked = 0
    for case, orbits in cases_with_maasts_defaults(shared):
        scenario, path = case["scenario"], tmp_path / f"{case['id']}.alm"
        path.write_text("".join(yuma_entry(week=WEEK, **orbit) for orbit in orbits))
        time = datetime(1980, 1, 6) + timedelta(weeks=WEEK, seconds=scenario["time_s"])
        whole = case.get("exclusion", {}).get("constellation_exclusion")
        exclusion = {None: "none", False: "satellites", True: "constellations"}[whole]
        outcome = cli(
            *("pl", "--table", "standard", "--priors", "standard", "--algorithm", "baseline"),
            *("--operation", OPERATIONS[case["preset"]], "--exclusion", exclusion),
            *("--airborne-model", scenario["error_model"], "--constellation", path),
            *("--systems", "".join(LETTERS[label] for label in scenario["ism"])),
            *("--at", f"{scenario['lat_deg']},{scenario['lon_deg']}", "--time", time),
        )
        assert outcome.status == 0, outcome.stderr
        assert "Priors (standard)" in outcome.stdout
        for name in ("vpl", "hpl", "emt"):
            shown = re.search(rf"  {name.upper()} +(\S+)", outcome.stdout)[1]
            if (expected_m := case["outputs"][name]) is None:
                assert shown == "unavailable"
            else:  # Shown rounded up to a centimetre.
                excess_m = agreement("commands with MAAST's defaults, m", float(shown) - expected_m)
                assert -1e-3 <= excess_m <= 0.011, (case["id"], name)
        checked += 1
    assert checked == 18


def test_the_standard_table_has_only_a_gaussian(cli):
    outcome = cli("pl", "--at", "0,0", "--table", "standard", "--bound", "pgo")
    assert outcome.status == 1
    assert "choose gaussian" in outcome.stderr


@pytest.mark.parametrize("command", [("pl", "--at", "22.3,114.2"), ("availability", "--grid", 90)])
def test_the_defaults_are_named_and_an_idle_emt_is_pointed_out(cli, tmp_path, command):
    extra = ("--step", 43_200, "--out", tmp_path) if command[0] == "availability" else ()
    outcome = cli(*command, *extra, "--systems", "G", "--bound", "gaussian")
    assert "Priors (paper), snapshot budget" in outcome.stdout
    assert "P_sat 1e-5 (assumed), P_const 1e-8" in outcome.stdout
    assert "no fault mode reaches p_emt" in outcome.stderr
    assert "evidence unknown" in outcome.stderr
    likelier = cli(*command, *extra, "--systems", "G", "--bound", "gaussian", "--p-sat", "G=1.1e-5")
    assert "P_sat 1.1e-5 (given)" in likelier.stdout
    assert "p_emt" not in likelier.stderr
