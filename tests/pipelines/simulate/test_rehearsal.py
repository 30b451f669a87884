"""A few days of the rehearsal: a dated run on a dirty archive, on loopback."""

import pandas as pd

from benchmarks.rehearsal import START, judge_events
from benchmarks.rehearsal_archive import dirty_scenario, missing_files, serving
from pipelines._basics.executors import SerialExecutor
from pipelines._report import page
from pipelines._simulate import simulate_days


def test_no_fault_is_missed_and_none_is_invented(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(page, "write_report", lambda *arguments: None)  # Half of the time.
    scenario = dirty_scenario(START, days=4, dirt=8, fault_count=12, seed=3)
    folder, out = tmp_path / "archive", tmp_path / "out"
    paths = simulate_days(folder, scenario, SerialExecutor()).paths
    with serving(folder, paths, scenario, missing_files(scenario, 1), tmp_path) as (templates, _):
        outcome = cli(
            *("run", "--start", START, "--end", scenario.dates[-1], "--out", out),
            "--scheduled-times",
            *("--archives", templates, "--cache", tmp_path / "cache"),
            *("--grid", 90, "--step", 86_400, "--p-sat", 1e-5, "--workers", 1),
        )
    assert outcome.status == 0, outcome.stderr
    assert outcome.stderr.count("computed") == outcome.stderr.count("3 computed, 0 unchanged") == 1

    fates, invented = judge_events(scenario, out)
    assert {"a confirmed event", "in a named unchecked span"} <= set(fates.values())
    assert "MISSED" not in fates.values()
    assert "contradicted" in set(invented.verdict)
    assert "confirmed" not in set(invented.verdict)

    events = pd.read_csv(out / "events.csv")
    events.assign(satellite="SVN1").to_csv(out / "events.csv")
    fates, invented = judge_events(scenario, out)
    assert "MISSED" in fates.values()
    assert "confirmed" in set(invented.verdict)
