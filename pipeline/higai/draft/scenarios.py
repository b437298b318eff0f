"""How hazard files group into scenarios, and what each scenario still lacks."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from higai.draft.files import Keys
from higai.draft.hazards import MEASURE_WORDS, HazardFile
from higai.draft.lines import Block, claim_name, header, line
from higai.hazard.conversions import relation
from higai.hazard.measures import MEASURES
from higai.schema import DECIDE
from higai_layers.errors import InputError
from higai_layers.messages import Message

_DEFAULT_NAME = "scenario"
# A first-level mesh code such as 5238, or a cell size such as 250m.
_MESH_WORDS = re.compile(r"(?<!\d)[3-6]\d[2-5]\d(?!\d)|\d+k?m(?![a-z])")
# Words that say what a file holds, and not which earthquake it is of.
_GENERAL_WORDS = re.compile(
    "scenario|hazard|shaking|shake(?:map)?|liquefaction|mesh|map|grid|data|results?|jma"
    "|地震動|液状化|危険度|分布図?|メッシュ|データ|結果|想定|地表面?"
)
# Sheets that only share an edge may overlap by a rounding error.
_LEAST_OVERLAP_DEG = 1e-9


class _Scenario(NamedTuple):
    name: str
    files: list[HazardFile]


def scenario_blocks(files: list[HazardFile], needed: set[str]) -> list[Block]:
    """At least one. `needed` holds the measures that the assets' models use."""
    blocks = []
    taken: set[str] = set()
    for scenario in _scenarios(files):
        name = claim_name(scenario.name, taken)
        doubt = _joining_doubt(scenario.files)
        blocks.append([header("scenarios", name), *doubt, *_measure_lines(scenario.files, needed)])
    return blocks


def _joining_doubt(files: list[HazardFile]) -> list[str]:
    """A question, if the files' names could be those of different earthquakes."""
    names = {_GENERAL_WORDS.sub("", _scenario_name(file)).strip("_") for file in files}
    names.discard("")
    if all(one in other or other in one for one, other in combinations(names, 2)):
        return []
    remark = Message(
        "draft.one_earthquake",
        "delete this line if {files} are of one earthquake; if not, give each its own scenario",
        files=[file.name for file in files],
    )
    return [line("one_earthquake", DECIDE, remark)]


def _scenarios(files: list[HazardFile]) -> list[_Scenario]:
    if not files:
        return [_Scenario(_DEFAULT_NAME, [])]
    scenarios = _grouped_by_name(files)
    # Files that give different measures for one area are one scenario, whatever their names.
    share_an_area = all(_overlap(file, files[0]) for file in files)
    if share_an_area and not _any_measure_repeats(scenarios):
        return [_Scenario(scenarios[0].name, files)]
    return scenarios


def _grouped_by_name(files: list[HazardFile]) -> list[_Scenario]:
    scenarios: list[_Scenario] = []
    for file in files:
        name = _scenario_name(file)
        fitting = [scenario for scenario in scenarios if scenario.name == name and _fits(file, scenario)]
        if fitting:
            fitting[0].files.append(file)
        else:
            scenarios.append(_Scenario(name, [file]))
    return scenarios


def _scenario_name(file: HazardFile) -> str:
    """The file's name without its measure, first-level mesh code and cell size."""
    name = file.name.lower()
    for words in (*MEASURE_WORDS.values(), _MESH_WORDS):
        name = words.sub("", name)
    return re.sub(r"[\W_]+", "_", name).strip("_") or _DEFAULT_NAME


def _any_measure_repeats(scenarios: list[_Scenario]) -> bool:
    seen: set[str] = set()
    for scenario in scenarios:
        measures: set[str] = set()
        for file in scenario.files:
            measures.update(file.entries)
        if measures & seen:
            return True
        seen |= measures
    return False


def _fits(file: HazardFile, scenario: _Scenario) -> bool:
    return all(_can_join(file, member) for member in scenario.files)


def _can_join(one: HazardFile, other: HazardFile) -> bool:
    """Whether they give different measures, or the same ones alike for different areas."""
    shared = one.entries.keys() & other.entries.keys()
    if not shared:
        return True
    alike = all(_without_path(one.entries[measure]) == _without_path(other.entries[measure]) for measure in shared)
    return alike and not _overlap(one, other)


def _without_path(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if key != "path"}


def _overlap(one: HazardFile, other: HazardFile) -> bool:
    """Whether they cover some of the same ground, as far as is known."""
    if one.extent is None or other.extent is None:
        return True
    south_west = np.maximum(one.extent[:2], other.extent[:2])
    north_east = np.minimum(one.extent[2:], other.extent[2:])
    shared_size_deg = north_east - south_west
    return bool(shared_size_deg.min() > _LEAST_OVERLAP_DEG)


def _measure_lines(files: list[HazardFile], needed: set[str]) -> list[str]:
    """The measures that the files give, and then those that the user must supply."""
    lines = []
    given = []
    for measure in (*MEASURES, DECIDE):
        holders = [file for file in files if measure in file.entries]
        if holders:
            lines.append(_given_line(measure, holders))
            given.append(measure)
    for measure in MEASURES:
        if measure in needed and measure not in given:
            lines.append(line(measure, DECIDE, _advice(measure, given)))
    return lines


def _given_line(measure: str, holders: list[HazardFile]) -> str:
    first = holders[0]
    entry = dict(first.entries[measure])
    if len(holders) > 1:
        entry["path"] = [file.entries[measure]["path"] for file in holders]
    remark = first.remark
    if measure == DECIDE:
        remark = Message("draft.unknown_measure", "replace the key with one of {measures}", measures=list(MEASURES))
    return line(measure, entry, remark)


def _advice(measure: str, given: list[str]) -> Message:
    if measure == "pl":
        return Message("draft.give_pl", 'a file, as in "pl.csv", or 0 if liquefaction is not considered')
    for source in given:
        if _converts(source, measure):
            return Message(
                "draft.give_or_convert",
                'a file, a number, or {{ from = "{source}" }} to convert by a regression',
                source=source,
            )
    return Message("draft.give_measure", "a file or a number")


def _converts(source: str, target: str) -> bool:
    try:
        relation(source, target)
    except InputError:
        return False
    return True
