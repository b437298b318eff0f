"""Which files are zones and which assets, and which model suits each asset."""

import re
from typing import NamedTuple

from higai.draft.attributes import attribute_lines
from higai.draft.columns import LENGTHS, MOST_COLUMNS_LISTED, N03_CODE, ZONE_CODES, ZONE_NAMES
from higai.draft.files import Candidate
from higai.draft.hazards import measure_columns
from higai.draft.lines import Block, claim_name, comment, header, line
from higai.draft.placement import LINES, POINTS, POLYGONS, Placement, find_placement
from higai.models.catalogue import packaged_model
from higai.models.model import Model
from higai.results.names import MESH, TABLES
from higai.schema import DECIDE
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.read.names import fold
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table


class _AssetKind(NamedTuple):
    name: str
    # Any of these in a file's name points to the kind.
    words: str
    # The dimension that its model takes; None for any.
    dimension: int | None

    def takes(self, placement: Placement) -> bool:
        return placement.is_inventory or self.dimension in (None, placement.dimension)


_SEWER = _AssetKind("sewer", "下水|管渠|管きょ|汚水|雨水|sewer|gesui", LINES)
_GAS = _AssetKind("gas", "ガス|gas", LINES)
_WATER = _AssetKind("water", "水道|上水|配水|送水|導水|給水|water|suido", LINES)
_POLES = _AssetKind("poles", "電柱|電話柱|支持物|pole|denchu", POINTS)
_SLOPES = _AssetKind("slopes", "急傾斜|土砂|斜面|崖|がけ|slope", None)
# Sewers first: 下水道 holds 水道.
_KINDS = (_SEWER, _GAS, _WATER, _POLES, _SLOPES)


class LayerDrafts:
    """The blocks of zones and assets, and the measures that the assets' models need."""

    def __init__(self) -> None:
        self.zones: list[Block] = []
        self.assets: list[Block] = []
        self.measures: set[str] = set()
        self._taken_names = {MESH, *TABLES}

    def add(self, candidate: Candidate, reading: ReadContext) -> None:
        """An error if it is neither zones nor an asset."""
        table = candidate.table
        label = candidate.source.label
        if table is None:
            fault = Message("draft.no_features", "no features, and not a hazard file that higai knows.")
            raise InputError(at(label, fault))
        placement = find_placement(candidate, table, reading)
        kind = _kind_named(candidate.name)
        if placement.dimension == POINTS and kind is None and measure_columns(table):
            fault = Message("draft.readings", "readings at points. `higai shake --stations` makes a mesh of them.")
            raise InputError(at(label, fault))

        if placement.dimension == POLYGONS and kind != _SLOPES:
            self._add_zones(candidate.name, table, placement)
            return
        # The values to be mapped may stand in any row.
        whole_table = candidate.layer.whole().table if candidate.layer else table
        if kind and kind.takes(placement):
            self._add_known_asset(kind, whole_table, placement)
        elif _may_be_poles(table, placement):
            self._add_possible_poles(candidate.name, whole_table, placement)
        else:
            self._add_unknown_pipes(candidate.name, whole_table, placement)

    def _add_zones(self, wished_name: str, table: Table, placement: Placement) -> None:
        code_column = table.optional(*ZONE_CODES)
        name_column = table.optional(*ZONE_NAMES)
        if code_column == N03_CODE:
            wished_name = "municipalities"
        name = claim_name(wished_name, self._taken_names)
        block = [header("zones", name), *placement.lines, _zone_code_line(code_column, table)]
        if name_column:
            block.append(line("name", name_column))
        self.zones.append(block)

    def _add_known_asset(self, kind: _AssetKind, table: Table, placement: Placement) -> None:
        model = _model_for(kind)
        block = self._asset_block(kind.name, model, table, placement, line("model", model.name))
        self.assets.append(block)
        self.measures.update(model.measures)

    def _add_possible_poles(self, wished_name: str, table: Table, placement: Placement) -> None:
        """Switched off, since points may be anything."""
        model = _model_for(_POLES)
        block = self._asset_block(wished_name, model, table, placement, line("model", model.name))
        question = Message(
            "draft.if_poles", "{marker}: if these are poles, remove the # from the next lines.", marker=DECIDE
        )
        switched_off = [comment(text) for text in block]
        self.assets.append([comment(question), *switched_off])

    def _add_unknown_pipes(self, wished_name: str, table: Table, placement: Placement) -> None:
        model = _model_for(_WATER)
        choices = Message(
            "draft.which_pipes", "fukuoka1996.water, fukuoka1996.gas or fukuoka1996.sewer; the rest assumes water"
        )
        block = self._asset_block(wished_name, model, table, placement, line("model", DECIDE, choices))
        self.assets.append(block)
        self.measures.update(model.measures)

    def _asset_block(
        self, wished_name: str, model: Model, table: Table, placement: Placement, model_line: str
    ) -> Block:
        name = claim_name(wished_name, self._taken_names)
        attributes = attribute_lines(name, model, table, is_inventory=placement.is_inventory)
        return [header("assets", name), model_line, *placement.lines, *attributes]


def _kind_named(name: str) -> _AssetKind | None:
    for kind in _KINDS:
        if re.search(kind.words, fold(name)):
            return kind
    return None


def _model_for(kind: _AssetKind) -> Model:
    return packaged_model(f"fukuoka1996.{kind.name}")


def _may_be_poles(table: Table, placement: Placement) -> bool:
    """Points may be, and so may an inventory that gives no lengths."""
    if placement.dimension == POINTS:
        return True
    has_lengths = bool(table.optional(*LENGTHS))
    return placement.is_inventory and not has_lengths


def _zone_code_line(code_column: str | None, table: Table) -> str:
    if code_column:
        return line("code", code_column)
    remark = Message(
        "draft.zone_code",
        "the column that identifies a zone ({columns}); delete this table if these are not zones",
        columns=listing(table.names, MOST_COLUMNS_LISTED),
    )
    return line("code", DECIDE, remark)
