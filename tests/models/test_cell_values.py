"""Years, materials and keys of a model, read from cells as offices write them."""

import datetime

import numpy as np
import pyarrow as pa
import pytest

from higai.inputs.attributes import Binding, assumed_readings
from higai.inputs.model_file import find_model
from higai.models.catalogue import packaged_model
from higai.models.fields import read_field
from higai.models.schema import FieldSpec
from higai_layers.read.table import Table
from higai_layers.read.text import decode
from support import assess, layer, refusal

WATER, GAS, SEWER, JWWA = "fukuoka1996.water", "fukuoka1996.gas", "fukuoka1996.sewer", "jwwa1998.water"
OWN = """
title = "t"
source = "s"
geometry = ["point"]
quantity = "count"
unit = "u"
damage_unit = "d"
[factors.f]
form = "linear"
on = "si"
slope = 1
"""


def model_of(folder, text, extends=None):
    head = f'extends = "{extends}"\nsource = "s"\n' if extends else OWN
    (folder / "m.toml").write_text(head + text, encoding="utf-8")
    return find_model("m.toml", folder)


def keys_of(field, values, mapping=None):
    names = list(field.keys)
    return [None if np.isnan(index) else names[int(index)] for index in read_field(field, pa.array(values), mapping)]


def test_era_years(tmp_path):
    field = model_of(tmp_path, "[fields.year]\n[classes]\nyear = [0, 1982]").spec.fields["year"]
    years = {"H29": 2017, "R01": 2019, "昭和45年": 1970, "令和元年": 2019, "平成7年度": 1995, "ｈ２９": 2017}
    years |= {"㍻7": 1995, "S45.4.1": 1970, "T15": 1926, "昭和四十五年": 1970, "平成十年": 1998, "1970(S45)": 1970}
    years |= {"19700401": 1970, "1970/4/1": 1970, "1,970": 1970, "S64": 1989, "H310215": 2019, "M45": 1912}
    assert read_field(field, pa.array(list(years))).tolist() == list(years.values())
    no_years = ["45", "45年", "0", "9999", "S70", "H0", "S45.13.1", "1971(S45)", "昭和40年代", "", None]
    assert np.isnan(read_field(field, pa.array(no_years))).all()
    assert read_field(field, pa.array([datetime.date(1970, 4, 1)]))[0] == 1970
    assert read_field(field, pa.array([datetime.datetime(1970, 4, 1)]))[0] == 1970


@pytest.mark.parametrize(
    ("name", "keys", "starts", "is_year"),
    [
        ("laid", "", [0, 1971, 1982], True),
        ("laid", 'affixes = ["年"]', [0, 2000], True),
        ("age", 'affixes = ["年"]', [0, 40], False),
        ("year", "", [0, 46, 57], False),
        ("diameter", "", [0, 2000], False),
    ],
)
def test_only_a_year_field_reads_eras(tmp_path, name, keys, starts, is_year):
    field = model_of(tmp_path, f"[fields.{name}]\n{keys}\n[classes]\n{name} = {starts}").spec.fields[name]
    expected = [1970, np.nan] if is_year else [np.nan, 45]
    np.testing.assert_equal(read_field(field, pa.array(["S45", "45"])), expected)


@pytest.mark.parametrize(
    ("model", "key", "values"),
    [
        (WATER, "ductile_iron", ["DIP-K", "DCIP(NS)", "ﾀﾞｸﾀｲﾙ", "ＧＸ形ダクタイル鋳鉄管", "DIP SⅡ", "NS-DIP"]),
        (WATER, "pvc", ["VP-RR", "HIVP", "HI-VP(TS)", "塩ﾋﾞ管(RRﾛﾝｸﾞ)"]),
        (WATER, "cast_iron", ["鋳鉄管（K形）", "CIP-A"]),
        (WATER, "steel_screw", ["SP(ねじ)", "鋼管(ネジ継手)"]),
        (WATER, "steel_welded", ["SGP(溶接)", "鋼管 溶接継手"]),
        (WATER, None, ["DIP-XX", "HPPE", "PE", "鋼管", "SP-K", "SGP-VB", "VU", "CIP-NS", "VP-NS", "NS", "ACIP"]),
        (GAS, "cast_iron_mechanical", ["CIP(メカニカル継手)", "鋳鉄管(K形)"]),
        (GAS, "cast_iron_gas", ["鋳鉄管(ｶﾞｽ形)"]),
        (GAS, "steel_mechanical", ["SGP(メカニカル)"]),
        (GAS, None, ["鋳鉄管", "CIP-T", "DIP-K", "鋼管(フランジ)"]),
        (SEWER, "pvc", ["VU-RR"]),
        (SEWER, "hume", ["ﾋﾕ-ﾑ管", "HP(B形)"]),
        (JWWA, "polyethylene", ["HPPE", "PE(融着)"]),
        (JWWA, None, ["SGP", "鋼管(ねじ)", "SP(ねじ)", "steel_screw"]),
    ],
)
def test_materials_with_joints(model, key, values):
    assert keys_of(packaged_model(model).spec.fields["material"], values) == [key] * len(values)


def test_own_keys_and_values_come_first(tmp_path):
    text = '[fields.material.keys]\nseismic = ["ダクタイル鋳鉄管(耐震継手)"]\ngx = ["GX"]'
    field = model_of(tmp_path, text, WATER).spec.fields["material"]
    assert keys_of(field, ["DIP-NS", "DCIP(GX)", "DIP-K"]) == ["seismic", "gx", "ductile_iron"]
    mapping = {"DIP-K": "cast_iron", "HIVP": "gx"}
    assert keys_of(field, ["DCIP(K形)", "HIVP-RR", "VP-RR"], mapping) == ["cast_iron", "gx", "pvc"]


def test_a_joint_that_is_passed_over_is_noted():
    field = packaged_model(WATER).spec.fields["material"]
    table = Table("t", pa.table({"m": ["DIP-NS", "ﾀﾞｸﾀｲﾙ", "DIP-NS", "VP-RR", "SP(ねじ)"]}), np.arange(5))
    ((note, rows),) = assumed_readings({"m": Binding(field, "m", mapping={"VP-RR": "pvc"})}, table).items()
    assert "'DIP-NS' was read as ductile_iron" in str(note)
    assert rows.tolist() == [True, False, True, False, False]
    assert len(assumed_readings({"m": Binding(field, constant=2, written="HIVP")}, table)) == 1


def test_dashes_tell_numbers_apart():
    field = FieldSpec(keys={"a_b": ["1", "12"]})
    assert keys_of(field, ["-1", "－１", "1-2", "1", "A-B"]) == [None, None, None, "a_b", "a_b"]


@pytest.mark.parametrize(
    ("base", "text", "is_kept"),
    [
        (WATER, "factors.cp.value.pvc = [2.6, 1.9, 1.9, 0.5]", False),
        (WATER, "factors.cp.value.pvc = [3.0, 1.9, 1.9, 1.9]", True),
        (WATER, "factors.cp.value.cast_iron = 2", True),
        (WATER, 'remove = ["fields.material.keys.pvc", "factors.cp.value.pvc"]', False),
        (WATER, 'remove = ["factors.rf.form"]\n[factors.rf]\nform = "linear"', True),
        (JWWA, 'classes.pl = [0, ">10", ">20"]', False),
        (JWWA, 'factors.cl = { form = "linear", on = "pl", slope = 1 }', False),
        (JWWA, "factors.cp.value.pvc = 2", True),
    ],
)
def test_an_assumption_goes_with_its_coefficient(tmp_path, base, text, is_kept):
    assert bool(model_of(tmp_path, text, base).spec.assumptions) == is_kept


def test_a_formula_goes_with_its_figures(tmp_path):
    assert "3.11" not in model_of(tmp_path, "factors.rf.coefficient = 0.002", JWWA).formula
    assert "3.11" in model_of(tmp_path, "factors.cp.value.pvc = 2", JWWA).formula


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("fields.material.max = 3", "fields.material.max"),
        ("[fields.diameter_mm]\nmin = 1\nabove = 2", "fields.diameter_mm.min"),
        ("fields.depth.min = 1", "fields.depth"),
        ("classes.pga = [0, 100]", "classes.pga"),
        ("factors.rf.per_reference = 2", "factors.rf.per_reference"),
        ('corrected.cl.label = "x"', "corrected.cl.label"),
    ],
)
def test_idle_model_keys_are_warned_of(tmp_path, text, place):
    (doubt,) = model_of(tmp_path, text, WATER).doubts
    assert place in str(doubt)


def test_own_min_replaces_an_inherited_above(tmp_path):
    field = model_of(tmp_path, "fields.diameter_mm.min = 50", WATER).spec.fields["diameter_mm"]
    np.testing.assert_equal(read_field(field, pa.array([40, 50])), [np.nan, 50])


def test_values_beside_a_constant_are_refused():
    pipes = layer("LINESTRING(0 .5, 1 .5)")
    assert "values.material" in refusal(assess, pipes, values={"material": {"X": "pvc"}})


@pytest.mark.parametrize("encoding", ["base64", "rot13", "undefined", "unicode_escape"])
def test_a_codec_that_is_no_encoding(encoding):
    assert "unknown encoding" in refusal(decode, b"a,b", "t.csv", encoding)
