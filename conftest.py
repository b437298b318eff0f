import shutil

import pytest
from hypothesis import settings

from higai_layers.notices import Notices
from support import command

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "架空 demo"
    done = command("demo", folder)
    assert done.returncode == 0, done.stderr
    assert "synthetic" in done.stdout
    return folder


@pytest.fixture(autouse=True)
def examples_on_results_run_in_the_demo(request):
    if not request.node.name.startswith("higai.api.results."):
        yield
        return
    import matplotlib.pyplot as plt

    copy = shutil.copytree(request.getfixturevalue("demo"), request.getfixturevalue("tmp_path") / "demo")
    request.getfixturevalue("monkeypatch").chdir(copy)
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def no_row_is_unaccounted(request, monkeypatch):
    """Every input that any test runs in this process is also a test of the reconciliation."""

    lost = []
    extend = Notices.extend

    def watched(self, notices):
        notices = list(notices)
        lost.extend(f"{each.subject}: {each.message}" for each in notices if each.kind == "unaccounted")
        extend(self, notices)

    monkeypatch.setattr(Notices, "extend", watched)
    yield
    assert not lost or request.node.get_closest_marker("loses_rows")
