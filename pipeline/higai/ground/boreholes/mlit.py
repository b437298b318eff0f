"""MLIT's borehole exchange XML, DTD 2.10, 3.00 and 4.00."""

import unicodedata
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from pyproj import CRS

from higai.ground.boreholes.log import Entries, Log, is_water_level
from higai_layers.accounts import Account, Fate
from higai_layers.arrays import Array, Floats
from higai_layers.crs import Projection, note_datum_shift
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.xml import read_xml


class _Dialect(NamedTuple):
    """What differs between the versions."""

    layer_tag: str
    # The child of a layer that names its soil.
    soil_tag: str
    penetration_unit: str


# By major version.
_DIALECTS = {
    "2": _Dialect("土質岩種区分", "土質岩種区分1", "cm"),
    "3": _Dialect("岩石土区分", "岩石土名", "cm"),
    "4": _Dialect("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", "mm"),
}
_METRES_PER_UNIT = {"cm": 0.01, "mm": 0.001}
_STANDARD_PENETRATION_M = 0.3
# A test that did not move is taken as moving this far.
_LEAST_PENETRATION_M = 0.01
# A log's median penetration lies between these, unless its unit is not the version's.
_LIKELY_PENETRATION_M = (0.02, 2)
_TEST_TAGS = ("標準貫入試験_開始深度", "標準貫入試験_合計打撃回数", "標準貫入試験_合計貫入量")
_TOKYO = CRS.from_epsg(4301)
_TOKYO_DATUM_CODES = ("0", "00")


class _Tests(NamedTuple):
    """Standard penetration tests, from the top down. `penetration` is in the file's unit."""

    start_m: Floats
    blows: Floats
    penetration: Floats


def read_mlit(path: Path, notices: Notices) -> Log:
    """Its account counts the log's layers, tests and water readings, and the log's own heading."""
    root = read_xml(path, notices, "logs")
    version = root.get("DTD_version", "")
    dialect = _DIALECTS.get(version[:1])
    if root.tag != "ボーリング情報" or dialect is None:
        fault = Message(
            "borehole.not_mlit",
            "not a borehole log of DTD 2.10, 3.00 or 4.00 (<{tag}>, version {version!r}).",
            tag=root.tag,
            version=version,
        )
        raise InputError(at(path.name, fault))

    # The heading holds the name and the position.
    account = Account(path.name, row_count=1)
    account.add(Fate.HEADER, np.array(["log"]))
    entries = Entries(account)
    log = Log(path.stem, entries=entries)
    log.lon, log.lat = _position(root, path.name, notices)
    log.water_table_m = _water_table_m(root, log.name, entries, notices)
    log.bottoms_m, log.soils = _layers(root, dialect, path, entries, notices)

    tests = _usable_tests(root, path, entries, notices)
    _require_likely_unit(tests.penetration, dialect.penetration_unit, version=version, place=path.name)
    penetration_m = tests.penetration * _METRES_PER_UNIT[dialect.penetration_unit]
    log.test_depth_m = tests.start_m + np.minimum(penetration_m, _STANDARD_PENETRATION_M) / 2
    # Blows are scaled to the standard penetration.
    log.n_value = tests.blows * _STANDARD_PENETRATION_M / np.maximum(penetration_m, _LEAST_PENETRATION_M)
    return log


def _text(element: Element, tag: str) -> str:
    text = element.findtext(f".//{tag}") or ""
    return unicodedata.normalize("NFKC", text).strip()


def _number(element: Element, tag: str, place: str) -> float:
    """NaN if blank or absent."""
    text = _text(element, tag)
    if not text:
        return np.nan
    try:
        return float(text)
    except ValueError:
        fault = Message("borehole.not_a_number", "{text!r} is not a number. Correct it.", text=text)
        raise InputError(at(f"{place}, {tag}", fault)) from None


def _position(root: Element, place: str, notices: Notices) -> tuple[float, float]:
    """Longitude and latitude; NaN unless they lie in Japan."""
    lon = _angle_deg(root, "経度", place)
    lat = _angle_deg(root, "緯度", place)
    is_in_japan = 122 < lon < 154 and 20 < lat < 46
    if not is_in_japan:
        return np.nan, np.nan
    if _text(root, "測地系") not in _TOKYO_DATUM_CODES:
        return lon, lat
    note_datum_shift(_TOKYO, lon, lat, place, notices)
    shifted_lon, shifted_lat = Projection.of(_TOKYO).to_lonlat(np.array([lon]), np.array([lat]))
    return float(shifted_lon[0]), float(shifted_lat[0])


def _angle_deg(root: Element, axis: str, place: str) -> float:
    degrees = _number(root, f"{axis}_度", place)
    minutes = _number(root, f"{axis}_分", place)
    seconds = _number(root, f"{axis}_秒", place)
    return sum([degrees, minutes / 60, seconds / 3600])


def _counted(kind: str, count: int, account: Account) -> Array:
    """Names for a file's elements of one kind, in its order. They join the account's rows."""
    account.row_count = (account.row_count or 0) + count
    return np.array([f"{kind} {number}" for number in range(1, count + 1)], dtype=object)


def _water_table_m(root: Element, log_name: str, entries: Entries, notices: Notices) -> float:
    """The shallowest of the levels that were read."""
    levels_m = np.array([_number(level, "孔内水位_孔内水位", log_name) for level in root.iter("孔内水位")])
    names = _counted("water", len(levels_m), entries.account)
    is_known = is_water_level(levels_m)
    entries.account.add(Fate.NO_VALUE, names[~is_known])
    known_m = np.unique(levels_m[is_known])
    if not len(known_m):
        return np.nan
    is_shallowest = levels_m == known_m[0]
    entries.water_levels = names[is_shallowest]
    entries.account.add(Fate.REPEATED, names[is_known & ~is_shallowest])
    if len(known_m) > 1:
        message = Message(
            "borehole.several_water_levels",
            "Of water levels from {shallowest_m:g} to {deepest_m:g} m, the shallowest was used.",
            shallowest_m=known_m[0],
            deepest_m=known_m[-1],
        )
        notices.add(log_name, "assumed", message)
    return float(known_m[0])


def _layers(
    root: Element, dialect: _Dialect, path: Path, entries: Entries, notices: Notices
) -> tuple[Floats, list[str]]:
    """The bottom and the soil of each layer, from the top down."""
    tag = dialect.layer_tag
    layers = list(root.iter(tag))
    bottoms_m = np.array([_number(layer, f"{tag}_下端深度", path.name) for layer in layers])
    soils = np.array([_text(layer, f"{tag}_{dialect.soil_tag}") for layer in layers], dtype=str)
    names = _counted("layer", len(layers), entries.account)

    has_bottom = bottoms_m > 0
    entries.account.add(Fate.NO_VALUE, names[~has_bottom])
    # Templates leave elements that say nothing at all.
    lost = names[~has_bottom & (soils != "")]
    message = Message("borehole.layers_left_out", "Layers with no bottom depth were left out.")
    notices.add(path.stem, "skipped", message, warning=True, count=len(lost), examples=lost)

    order = np.lexsort((soils, bottoms_m))
    top_down = order[has_bottom[order]]
    entries.layers = names[top_down]
    return bottoms_m[top_down], soils[top_down].tolist()


def _usable_tests(root: Element, path: Path, entries: Entries, notices: Notices) -> _Tests:
    rows = []
    for test in root.iter("標準貫入試験"):
        rows.append([_number(test, tag, path.name) for tag in _TEST_TAGS])
    figures = np.array(rows).reshape(-1, len(_TEST_TAGS))
    start_m, blows, penetration = figures.T

    has_figures = (figures >= 0).all(axis=1)
    was_driven = blows + penetration > 0
    is_usable = has_figures & was_driven
    names = _counted("test", len(figures), entries.account)
    left_out = names[~is_usable]
    entries.account.add(Fate.NO_VALUE, left_out)
    message = Message("borehole.tests_left_out", "Penetration tests with blank or negative figures were left out.")
    notices.add(path.stem, "skipped", message, warning=True, count=len(left_out), examples=left_out)

    usable = np.flatnonzero(is_usable)
    top_down = usable[np.argsort(start_m[usable])]
    entries.tests = names[top_down]
    return _Tests(start_m[top_down], blows[top_down], penetration[top_down])


def _require_likely_unit(penetration: Floats, unit: str, *, version: str, place: str) -> None:
    if not len(penetration):
        return
    typical = np.median(penetration)
    least_m, most_m = _LIKELY_PENETRATION_M
    if least_m < typical * _METRES_PER_UNIT[unit] < most_m:
        return
    fault = Message(
        "borehole.penetration_unit",
        "a typical penetration of {typical:g} cannot be in {unit}, as DTD {version} has it. Correct the version.",
        typical=typical,
        unit=unit,
        version=version,
    )
    raise InputError(at(place, fault))
