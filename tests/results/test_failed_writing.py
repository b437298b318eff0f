"""Writers that the system refuses."""

import errno
import sys

import numpy as np
import pyarrow as pa
import pytest
import shapely
from pyproj import CRS

from higai_layers.errors import InputError
from higai_layers.machine import MachineError
from higai_layers.write.geopackage import write_table
from higai_layers.write.staging import staging
from higai_layers.write.text import replacing


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits")
def test_a_geopackage_with_room_for_its_rows_but_not_its_index(tmp_path):
    import resource

    points = shapely.points(np.random.default_rng(0).random((3000, 2)))
    table = pa.table({"geom": pa.array(shapely.to_wkb(points), pa.binary())})

    def write(path):
        for name in ("a", "b"):
            write_table(path, name, table, CRS(6668))

    write(tmp_path / "whole.gpkg")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, ((tmp_path / "whole.gpkg").stat().st_size - 20_000, usual[1]))
    try:
        with pytest.raises(MachineError, match="disk has room"), staging(tmp_path / "out") as staged:
            write(staged / "cut.gpkg")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize("writing", [staging, replacing])
@pytest.mark.parametrize(
    ("code", "words", "is_of_machine"),
    [
        (errno.ENOSPC, "disk is full", True),
        (errno.EACCES, "Access is denied", False),
        (errno.EROFS, "read-only", False),
        (errno.ENOTDIR, "where a folder is needed", False),
        (errno.ENAMETOOLONG, "too long", False),
    ],
)
def test_the_usual_causes_have_words_of_our_own(tmp_path, writing, code, words, is_of_machine):
    with pytest.raises(InputError, match=words) as caught, writing(tmp_path / "new" / "deeper" / "out"):
        raise OSError(code, "the system's English")
    assert "English" not in str(caught.value)
    assert isinstance(caught.value, MachineError) == is_of_machine
    assert not list(tmp_path.iterdir())
