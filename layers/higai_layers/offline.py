"""PROJ's network switch. With it on, a CRS in a file can name any URL as its grid, and PROJ fetches that."""

import os

import pyproj.network


def keep_proj_offline() -> None:
    """For the whole process. pyogrio and rasterio each bring their own PROJ, which only the variable reaches."""
    os.environ["PROJ_NETWORK"] = "OFF"
    pyproj.network.set_network_enabled(False)
