"""Outputs are as open to colleagues as a file that is plainly created beside them."""

import os
import stat
import sys

import pytest

import higai
from higai_layers.write.text import replacing
from support import small_study

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no umask")


@pytest.fixture(params=[0o002, 0o027])
def umask(request):
    earlier = os.umask(request.param)
    yield request.param
    os.umask(earlier)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_results_follow_the_umask(tmp_path, umask):
    out = tmp_path / "out"
    higai.run(small_study(tmp_path, ["old"]), out)
    results = higai.run(small_study(tmp_path, ["one", "two"]), out)
    results["one"].to_geotiff(out / "maps" / "one.tif")
    for path in [out, *out.rglob("*")]:
        assert mode(path) == (0o777 if path.is_dir() else 0o666) & ~umask, path


def test_no_draft_is_made_in_a_private_folder(tmp_path, umask):
    """On Windows a file keeps the access list of the folder in which it was made."""
    with replacing(tmp_path / "a.csv") as draft:
        assert mode(draft.parent) == 0o777 & ~umask
        draft.touch()
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
