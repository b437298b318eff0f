"""Paths as pyogrio and rasterio must be given them. Both take a path for a URL, which may name another file."""

import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

# pyogrio drops what stands before a "!" or after a ";", and takes these others for the parts of a URL.
_URL_SYNTAX = re.compile(r"[!;?#\t\r\n]|^//")
# The paths that pyogrio is to hand to GDAL as they are. Some of its functions parse a path more than once.
_VERBATIM: set[str] = set()


def gdal_path(path: Path) -> Path:
    """What to pass for this local file, in every call to pyogrio or rasterio."""
    # An absolute path cannot start like "zip:", "s3:" or a driver's prefix.
    text = str(path.absolute())
    if text.startswith("/vsi"):
        # A real folder of that name, and not one of GDAL's virtual file systems.
        text = f"/{text}"
    if _URL_SYNTAX.search(text):
        _let_verbatim_paths_through()
        _VERBATIM.add(text)
    return Path(text)


@cache
def _let_verbatim_paths_through() -> None:
    """pyogrio has no option or escape for this. All other paths are parsed as before."""
    import pyogrio.raw
    import pyogrio.util

    parse = _unless_verbatim(pyogrio.util.vsi_path)
    # Each module that has imported the function holds its own reference.
    for name, module in list(sys.modules.items()):
        if name.startswith("pyogrio.") and hasattr(module, "vsi_path"):
            vars(module)["vsi_path"] = parse


def _unless_verbatim(parse: Callable[[Any], str]) -> Callable[[Any], str]:
    def vsi_path(path: Any) -> str:
        return str(path) if str(path) in _VERBATIM else parse(path)

    return vsi_path
