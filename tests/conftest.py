import os
import signal
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from pipelines.cli.app import main

SHARED = Path(__file__).parents[2] / "shared"
_CAP_CPU_S = 300  # Far above any test, compilation included: it catches loops, not slowness.
_CAP_BYTES = 2 * 2**30


@pytest.fixture(scope="session")
def shared():
    """The folder of real files and other programs' outputs, which is not part of the project."""
    if not SHARED.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the reference data folder ../shared is absent")
    return SHARED


@pytest.fixture
def agreement(record_property):
    """Note a difference from a reference, for `pytest -m agreement` to print. Gives it back."""

    def note(name, values):
        record_property("agreement", (name, float(np.min(values)), float(np.max(values))))
        return values

    return note


def pytest_itemcollected(item):
    if "agreement" in getattr(item, "fixturenames", ()):
        item.add_marker("agreement")


def pytest_terminal_summary(terminalreporter, config):
    if config.option.markexpr != "agreement":
        return
    found = defaultdict(list)
    for report in terminalreporter.getreports("passed"):
        for _, (name, *extremes) in report.user_properties:
            found[name] += extremes
    for name, values in sorted(found.items()):
        terminalreporter.line(f"{name}: {min(values):.4g} to {max(values):.4g}")


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(capsys):
    """Run the `sisre` command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def capped():
    """For fuzzing: stop a parser that runs away with time or memory."""
    status = Path("/proc/self/statm")
    if not status.exists():
        pytest.skip("the caps need Linux")
    import resource

    def stop(*_):
        pytest.fail(f"still running after {_CAP_CPU_S} s of CPU time")

    limits = resource.getrlimit(resource.RLIMIT_AS)
    used_bytes = int(status.read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used_bytes + _CAP_BYTES, limits[1]))
    handler = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, _CAP_CPU_S)
    yield
    signal.setitimer(signal.ITIMER_PROF, 0)
    signal.signal(signal.SIGPROF, handler)
    resource.setrlimit(resource.RLIMIT_AS, limits)
