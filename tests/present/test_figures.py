"""The report's figures against answers worked by hand, on four pipes in three towns."""

import pytest
import shapely

import higai
from higai.language import Language
from higai.present.assessment_report import assessment_document
from higai.present.document import ReportTable
from higai.results.stored import open_run
from support import layer

# Damage points per km at an SI of 50 and a PL of 0, before the pipe's factor: (0.025 × 50 − 0.51) × 0.925.
RATE = 0.6845
# Each is km × Cp × RATE, with Cp from table 11.6 for 100 mm.
CAST_IRON_DAMAGE = 3 * 1.0 * RATE
PVC_DAMAGE = 2 * 1.9 * RATE
DUCTILE_IRON_DAMAGE = 1 * 0.5 * RATE
ALL_DAMAGE = 7.3 * RATE


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    """West has 3 km of cast iron, middle 2 km of PVC, and east 1 km of ductile iron and 2 km of unknown material."""
    pipes = layer(
        "LINESTRING(.2 1, .8 1)",
        "LINESTRING(1.2 1, 1.8 1)",
        "LINESTRING(2.2 1, 2.8 1)",
        "LINESTRING(2.2 2, 2.8 2)",
        material=["cast_iron", "pvc", "ductile_iron", "wood"],
        diameter_mm=100,
        ledger_km=[3, 2, 1, 2],
    )
    towns = layer(
        shapely.box(0, 0, 1, 3), shapely.box(1, 0, 2, 3), shapely.box(2, 0, 3, 3), code=["west", "middle", "east"]
    )
    prefecture = layer(shapely.box(0, 0, 3, 3), code=["all"])
    water = {
        "model": "fukuoka1996.water",
        "data": pipes,
        "length": {"column": "ledger_km", "unit": "km"},
        "unknown": "skip",
    }
    assessment = higai.Assessment(
        scenarios={"s": {"si": 50, "pl": 0}},
        zones={"towns": {"data": towns, "code": "code"}, "prefecture": {"data": prefecture, "code": "code"}},
        assets={"water": water},
    )
    folder = tmp_path_factory.mktemp("figures")
    higai.run(assessment, folder)
    return assessment_document(open_run(folder), Language("en"))


def table_in(document, heading):
    (section,) = [section for section in document.sections if section.heading == heading]
    (table,) = [block for block in section.blocks if isinstance(block, ReportTable)]
    return table


def column_of(table, *, heading, group=""):
    columns = [(column.heading, column.group) for column in table.columns]
    return table.cells_in(columns.index((heading, group)))


def test_zones_are_ranked_by_damage_with_the_worst_first(document):
    table = table_in(document, "Ranking of towns")
    assert column_of(table, heading="Rank") == ["1", "2", "3"]
    assert column_of(table, heading="Zone") == ["middle", "west", "east"]
    assert column_of(table, heading="Quantity") == pytest.approx([2, 3, 3])
    damages = column_of(table, heading="s", group="damage points")
    assert damages == pytest.approx([PVC_DAMAGE, CAST_IRON_DAMAGE, DUCTILE_IRON_DAMAGE])


def test_the_share_assessed_is_the_part_with_a_known_material(document):
    table = table_in(document, "Totals")
    assert column_of(table, heading="Quantity") == pytest.approx([8])
    assert column_of(table, heading="s", group="Share assessed") == pytest.approx([6 / 8])


def test_classes_count_each_pipe_once_under_two_zone_layers(document):
    table = table_in(document, "Damage by class")
    assert column_of(table, heading="Material") == ["PVC", "cast iron", "ductile iron", "unknown"]
    assert column_of(table, heading="Quantity") == pytest.approx([2, 3, 1, 2])
    damages = column_of(table, heading="s", group="damage points")
    assert damages == pytest.approx([PVC_DAMAGE, CAST_IRON_DAMAGE, DUCTILE_IRON_DAMAGE, float("nan")], nan_ok=True)
    assert table.total[-2:] == pytest.approx([8, ALL_DAMAGE])
