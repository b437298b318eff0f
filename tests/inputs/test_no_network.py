"""No input makes higai open a URL. A listener on this machine would see the request."""

import os
import socketserver
import sqlite3
import threading
from contextlib import closing

import numpy as np
import pytest
import rasterio

from support import assess, command, layer, north_up, refusal, small_study, total, write_tiff

PIPE = layer("LINESTRING(.5 .5, 3.5 .5)")


@pytest.fixture
def url(monkeypatch):
    """Fails the test if anything connects."""
    callers = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            callers.append(self.client_address)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    # A library that waits for an answer may keep the listener's thread from running.
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "2")
    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_address[1]}"
        server.shutdown()
    assert not callers


@pytest.mark.parametrize("start", ["", "fgb", "fgb\x03fgb\x01"])
def test_a_virtual_layer_under_another_suffix(tmp_path, url, start):
    source = f"<SrcDataSource>/vsicurl/{url}/a.gpkg</SrcDataSource>"
    path = tmp_path / "a.fgb"
    path.write_text(f'{start}<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>')
    assert "not that of a .fgb" in refusal(assess, path)


@pytest.mark.parametrize("suffix", [".msk", ".MSK"])
def test_a_mask_that_points_elsewhere(tmp_path, url, suffix):
    path = write_tiff(tmp_path / "si.tif", np.full((4, 4), 50.0), north_up(4))
    (tmp_path / f"si.tif{suffix}").write_text(
        '<VRTDataset rasterXSize="4" rasterYSize="4"><Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        f'<VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename>/vsicurl/{url}/a.tif</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    assert "not a readable TIFF" in refusal(assess, PIPE, {"si": path})


def test_a_true_mask_still_holds(tmp_path):
    path = write_tiff(tmp_path / "si.tif", np.full((4, 4), 50.0), north_up(4))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open(path, "r+") as file:
        file.write_mask(np.tile([True, True, False, False], (4, 1)))
    assert (tmp_path / "si.tif.msk").exists()
    result = assess(PIPE, {"si": path})
    assert total(result, "unassessed") == pytest.approx(total(result, "quantity") / 2)


def test_a_view_that_transforms_by_a_remote_grid(tmp_path, url):
    path = tmp_path / "a.gpkg"
    PIPE.to_file(path)
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE gpkg_spatial_ref_sys SET definition = ? WHERE srs_id = 4326", [f"+nadgrids={url}/g"])
        connection.execute("CREATE VIEW v AS SELECT ST_Transform(geom, 4326) FROM a")
    assert "names a URL" in refusal(assess, path)


def test_a_remote_grid_with_the_network_switched_on(tmp_path, url):
    path = small_study(tmp_path)
    with path.open("a") as file:
        file.write(f'crs = "+proj=longlat +ellps=bessel +nadgrids={url}/grid.tif"\n')
    done = command("check", path, env={**os.environ, "PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": url})
    assert done.returncode == 2
