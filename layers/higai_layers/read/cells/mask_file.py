"""The mask that may lie beside a GeoTIFF. GDAL opens it as any format, and some formats point at the network."""

from pathlib import Path

from higai_layers.errors import InputError
from higai_layers.messages import Message, at

# TIFF and BigTIFF, in both byte orders.
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def require_plain_mask(raster: Path) -> None:
    """A link has two folders, and GDAL may be given either."""
    for path in dict.fromkeys([raster.absolute(), raster.resolve()]):
        for mask in _masks_of(path):
            if not _is_tiff(mask):
                fault = Message(
                    "raster.mask_not_tiff",
                    "this mask is not a readable TIFF, and other formats are never opened. "
                    "Remove it, or export the raster again.",
                )
                raise InputError(at(mask.name, fault))


def _masks_of(raster: Path) -> list[Path]:
    """GDAL matches the name in any case; in a folder that it cannot list, it tries two spellings."""
    wanted = f"{raster.name}.msk".lower()
    try:
        return [entry for entry in raster.parent.iterdir() if entry.name.lower() == wanted]
    except OSError:
        spellings = [raster.with_name(raster.name + suffix) for suffix in (".msk", ".MSK")]
        return [path for path in spellings if path.exists()]


def _is_tiff(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_TIFF_STARTS[0])) in _TIFF_STARTS
    except OSError:
        return False
