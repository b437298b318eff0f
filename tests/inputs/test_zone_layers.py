"""Zone layers as e-Stat and MLIT publish them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from higai.inputs.people import PeopleReader
from higai.inputs.zones import NO_ZONE, ZonesSpec, match_zones, open_zones
from higai_layers.accounts import Fate
from higai_layers.read.source import ReadContext
from higai_layers.read.table import table_from_frame
from support import REAL_DATA, layer, needs_real_data, on_earth, refusal

# Each designated city's code, and those of its first and last wards.
CITIES = {
    "札幌市": (1100, 1101, 1110),
    "仙台市": (4100, 4101, 4105),
    "さいたま市": (11100, 11101, 11110),
    "千葉市": (12100, 12101, 12106),
    "横浜市": (14100, 14101, 14118),
    "川崎市": (14130, 14131, 14137),
    "相模原市": (14150, 14151, 14153),
    "新潟市": (15100, 15101, 15108),
    "静岡市": (22100, 22101, 22103),
    "浜松市": (22130, 22138, 22140),
    "名古屋市": (23100, 23101, 23116),
    "京都市": (26100, 26101, 26111),
    "大阪市": (27100, 27102, 27128),
    "堺市": (27140, 27141, 27147),
    "神戸市": (28100, 28101, 28111),
    "岡山市": (33100, 33101, 33104),
    "広島市": (34100, 34101, 34108),
    "北九州市": (40100, 40101, 40109),
    "福岡市": (40130, 40131, 40137),
    "熊本市": (43100, 43101, 43105),
}
OTHERS = [
    ("13101", None, "千代田区"),
    ("13102", None, "中央区"),
    ("43443", "上益城郡", "益城町"),
    ("43441", "上益城郡", "御船町"),
]


def squares(**columns):
    count = len(next(iter(columns.values())))
    return layer(*[shapely.box(number, 0, number + 1, 1) for number in range(count)], **columns)


def opened(frame, reading=None, **keys):
    return open_zones(ZonesSpec(data=frame, **{"code": "code", **keys}), Path(), "z", reading or ReadContext())


def merged(form="before 2024"):
    rows = []
    for city, (_, *wards) in CITIES.items():
        names = {"before 2024": (city, "北区"), "from 2024": (None, city), "joined": (None, f"{city}北区")}[form]
        rows += [(f"{ward:05}", *names) for ward in wards]
    codes, districts, names = zip(*rows, *OTHERS, strict=True)
    frame = squares(N03_007=codes, N03_003=districts, N03_004=names)
    return opened(frame, code="N03_007", name="N03_004", wards="merge").zones


def matched(zones, codes):
    numbers = match_zones(table_from_frame(pd.DataFrame({"c": codes}), "t"), "c", zones)
    return [None if number == NO_ZONE else zones.codes[number] for number in numbers]


@pytest.mark.parametrize("form", ["before 2024", "from 2024", "joined"])
def test_wards_become_their_city(form):
    zones = merged(form)
    expected = {f"{codes[0]:05}": city for city, codes in CITIES.items()} | {code: name for code, _, name in OTHERS}
    assert dict(zip(zones.codes[:-1], zones.names[:-1], strict=True)) == expected


def test_rows_of_wards_find_their_city_only_if_they_make_it_up():
    zones = merged()
    assert matched(zones, [1101, 1110, 13101]) == ["01100", "01100", "13101"]
    assert matched(zones, ["43100", "43101", "43105"]) == ["43100", None, None]
    assert "merged into 43100" in refusal(matched, zones, ["43101"])


def test_wards_needs_n03():
    assert "N03" in refusal(opened, squares(code=["43101"]), wards="merge")


@needs_real_data
@pytest.mark.parametrize(("folder", "count", "city"), [("kumamoto", 45, "43100"), ("yaizu", 35, "22130")])
def test_real_boundaries(folder, count, city):
    (path,) = (REAL_DATA / folder).glob("N03*.json")
    with ReadContext() as reading:
        zones = open_zones(ZonesSpec(path=path, code="N03_007", wards="merge"), Path(), "z", reading).zones
    assert len(zones.codes) - 1 == count
    assert city in zones.codes


def test_real_numbers_as_codes():
    source = opened(squares(code=[12101002001.0, 12101002002.0, np.nan], people=[5, 6, 7]))
    assert source.zones.codes == ["12101002001", "12101002002", "outside"]
    assert matched(source.zones, [12101002002.0]) == ["12101002002"]
    assert PeopleReader(source, ReadContext(), "p").from_zone_layer("people")[:2].tolist() == [5, 6]
    assert "digits" in refusal(opened, squares(code=np.float32([12101002001])))


def test_a_collection_of_overlapping_polygons_is_one_area():
    collection = shapely.GeometryCollection([shapely.box(0, 0, 2, 1), shapely.box(1, 0, 3, 1)])
    zones = opened(layer(collection, shapely.box(3, 0, 4, 1), code=["a", "b"])).zones
    lon, lat = shapely.get_coordinates(on_earth("POINT(1.5 .5)")).T
    assert zones.index.zone_at(lon, lat).tolist() == [0]


@pytest.mark.parametrize(("overlap_cells", "warns"), [(0.001, False), (0.1, True)])
def test_only_more_than_a_speck_of_overlap_is_warned_of(overlap_cells, warns):
    reading = ReadContext()
    opened(layer(shapely.box(0, 0, 1 + overlap_cells, 1), shapely.box(1, 0, 2, 1), code=["a", "b"]), reading)
    assert [notice.warning for notice in reading.notices] == [warns]


def test_every_feature_has_a_fate():
    frame = squares(code=["a", "a", None, "b"])
    frame.loc[3, "geometry"] = None
    fates = {fate: share.count for fate, share in opened(frame).layer.account.balanced()}
    assert fates == {Fate.USED: 2, Fate.NO_VALUE: 1, Fate.NO_POSITION: 1}
