"""MLIT's borehole exchange XML, DTD 2.10, 3.00 and 4.00."""

import unicodedata
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from pyproj import CRS

from higai.ground.boreholes.log import Log
from higai_layers.crs import Projection, note_datum_shift
from higai_layers.errors import InputError
from higai_layers.notices import Notices
from higai_layers.read.xml import read_xml

# By major version: the element of a layer, its child that names the soil, and the unit of penetration in metres.
_VERSIONS = {
    "2": ("土質岩種区分", "土質岩種区分1", 0.01),
    "3": ("岩石土区分", "岩石土名", 0.01),
    "4": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 0.001),
}
_STANDARD_PENETRATION_M = 0.3
_TOKYO = CRS.from_epsg(4301)


def _text(element: Element, tag: str) -> str:
    return unicodedata.normalize("NFKC", element.findtext(f".//{tag}") or "").strip()


def _number(element: Element, tag: str, where: str) -> float:
    text = _text(element, tag)
    try:
        return float(text) if text else np.nan
    except ValueError:
        raise InputError(f"{where}, {tag}: {text!r} is not a number. Correct it.") from None


def read_mlit(path: Path, notices: Notices) -> Log:
    root = read_xml(path, notices)
    version = root.get("DTD_version", "")
    if root.tag != "ボーリング情報" or version[:1] not in _VERSIONS:
        raise InputError(
            f"{path.name}: not a borehole log of DTD 2.10, 3.00 or 4.00 (<{root.tag}>, version {version!r})."
        )
    layer, soil, unit_m = _VERSIONS[version[0]]
    log = Log(path.stem)
    log.lon, log.lat = _position(root, path.name, notices)
    log.water_table_m = _water_table_m(root, log.name, notices)
    layers = [
        (_number(each, f"{layer}_下端深度", path.name), _text(each, f"{layer}_{soil}")) for each in root.iter(layer)
    ]
    layers = sorted((bottom, name) for bottom, name in layers if bottom > 0)
    log.bottoms_m, log.soils = np.array([bottom for bottom, _ in layers]), [name for _, name in layers]

    tags = [f"標準貫入試験_{name}" for name in ("開始深度", "合計打撃回数", "合計貫入量")]
    tests = np.array([[_number(test, tag, path.name) for tag in tags] for test in root.iter("標準貫入試験")]).reshape(
        -1, 3
    )
    usable = (tests >= 0).all(axis=1) & (tests[:, 1:].sum(axis=1) > 0)
    notices.add(
        log.name,
        "skipped",
        "Penetration tests with blank or negative figures were left out.",
        warning=True,
        count=int((~usable).sum()),
    )
    start_m, blows, penetration = tests[usable][np.argsort(tests[usable, 0])].T
    if len(penetration) and not 0.02 < np.median(penetration) * unit_m < 2:
        unit = "mm" if unit_m < 0.01 else "cm"
        raise InputError(
            f"{path.name}: a typical penetration of {np.median(penetration):g} cannot be in {unit}, as DTD "
            f"{version} has it. Correct the version."
        )
    log.test_depth_m = start_m + np.minimum(penetration * unit_m, _STANDARD_PENETRATION_M) / 2
    # Blows are scaled to 30 cm; a test that did not move is taken as moving 1 cm.
    log.n_value = blows * _STANDARD_PENETRATION_M / np.maximum(penetration * unit_m, 0.01)
    return log


def _position(root: Element, where: str, notices: Notices) -> tuple[float, float]:
    lon, lat = (
        sum(_number(root, f"{axis}_{part}", where) / size for part, size in (("度", 1), ("分", 60), ("秒", 3600)))
        for axis in ("経度", "緯度")
    )
    if not (122 < lon < 154 and 20 < lat < 46):
        return np.nan, np.nan
    if _text(root, "測地系") in ("0", "00"):
        note_datum_shift(_TOKYO, lon, lat, where, notices)
        lon, lat = (float(axis[0]) for axis in Projection.of(_TOKYO).to_lonlat(np.array([lon]), np.array([lat])))
    return lon, lat


def _water_table_m(root: Element, name: str, notices: Notices) -> float:
    levels = [_number(each, "孔内水位_孔内水位", name) for each in root.iter("孔内水位")]
    # −99.99 and 9999.99 mean that there was no reading.
    known = sorted({level for level in levels if -99 < level < 999})
    if len(known) > 1:
        notices.add(name, "assumed", f"Of water levels from {known[0]:g} to {known[-1]:g} m, the shallowest was used.")
    return known[0] if known else np.nan
