import gzip

import ncompress
import pytest

from pipelines._basics.executors import SerialExecutor
from pipelines._simulate import Scenario, simulate_days
from tests.pipelines.archives.world import (
    NEW_NAVIGATION,
    NEW_ORBIT,
    OLD,
    OLD_NAVIGATION,
    OLD_ORBIT,
    World,
)


@pytest.fixture(scope="package")
def published(tmp_path_factory):
    """What a sound archive holds, by path."""
    scenario = Scenario(OLD, days=2, step_s=3600)
    paths = simulate_days(tmp_path_factory.mktemp("published"), scenario, SerialExecutor()).paths
    antenna, _, old_navigation, old_orbit, new_navigation, new_orbit, _ = (
        path.read_bytes() for path in paths
    )
    return {
        "/M20.ATX": gzip.decompress(antenna),
        "/I20.ATX": gzip.decompress(antenna),
        OLD_NAVIGATION: old_navigation,
        NEW_NAVIGATION: new_navigation,
        OLD_ORBIT: ncompress.compress(gzip.decompress(old_orbit)),
        NEW_ORBIT: new_orbit,
    }


@pytest.fixture
def world(tmp_path, published, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    world = World(tmp_path, published)
    yield world
    for server in world.first, world.other, world.ftp:
        server.close()
