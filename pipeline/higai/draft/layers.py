"""Which files are zones and which assets, and which model suits each asset."""

import re

from higai.draft.attributes import attribute_lines, length_column
from higai.draft.columns import MOST_COLUMNS_LISTED, N03_CODE, PEOPLE, ZONE_CODES, ZONE_NAMES
from higai.draft.files import Candidate
from higai.draft.hazards import measure_columns
from higai.draft.kinds import POLES, SLOPES, Guess, guess_pipes, kinds_named, with_doubt_of_use
from higai.draft.landslides import steep_slope_lines
from higai.draft.lines import Block, claim_name, comment, header, line
from higai.draft.placement import LINES, POINTS, POLYGONS, Placement, find_placement
from higai.inputs import census
from higai.language import of_files
from higai.results.names import MESH, TABLES
from higai.schema import DECIDE
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing, phrase
from higai_layers.read.numbers import matches
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table

_BUILDINGS = re.compile(r"建物|建築物|家屋|building|bldg|(?<![a-z])blda", re.IGNORECASE)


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
        named = kinds_named(candidate.name)
        if placement.dimension == POINTS and not named and measure_columns(table):
            fault = Message("draft.readings", "readings at points. `higai shake --stations` makes a mesh of them.")
            raise InputError(at(label, fault))

        if not named:
            _refuse_supporting_data(candidate, table, placement)

        possible = [kind for kind in named if kind.takes(placement)]
        if placement.dimension == POLYGONS and SLOPES not in possible:
            self._add_zones(candidate.name, table, placement)
            return
        # The values to be mapped may stand in any row.
        whole_table = candidate.layer.whole().table if candidate.layer else table
        is_pipes = any(kind.dimension == LINES for kind in possible)
        if possible in ([POLES], [SLOPES]):
            self._add_asset(candidate.name, Guess(possible[0]), whole_table, placement)
        elif not is_pipes and _may_be_poles(table, placement):
            self._add_possible_poles(candidate.name, whole_table, placement)
        else:
            self._add_asset(candidate.name, guess_pipes(possible, whole_table), whole_table, placement)

    def _add_zones(self, wished_name: str, table: Table, placement: Placement) -> None:
        code_column = table.optional(*ZONE_CODES)
        name_column = table.optional(*ZONE_NAMES)
        if code_column == N03_CODE:
            wished_name = of_files().render(phrase("municipalities"))
        name = claim_name(wished_name, self._taken_names)
        block = [header("zones", name), *placement.lines, _zone_code_line(code_column, table)]
        if name_column:
            block.append(line("name", name_column))
        if code_column == N03_CODE and _has_wards(table):
            remark = Message("draft.merge_wards", "joins the wards of a designated city")
            block.append(comment(line("wards", "merge", remark)))
        self.zones.append(block)

    def _add_asset(self, layer_name: str, guess: Guess, table: Table, placement: Placement) -> None:
        guess = with_doubt_of_use(guess, layer_name)
        model = guess.kind.model
        usual_name = of_files().choose(guess.kind.name, model.spec.title_ja)
        name = claim_name(layer_name if guess.doubt else usual_name, self._taken_names)
        model_line = line("model", DECIDE, guess.doubt) if guess.doubt else line("model", model.name)
        selection = steep_slope_lines(layer_name, table) if guess.kind == SLOPES else []
        attributes = attribute_lines(name, model, table, is_inventory=placement.is_inventory)
        self.assets.append([header("assets", name), model_line, *placement.lines, *selection, *attributes])
        self.measures.update(model.measures)

    def _add_possible_poles(self, layer_name: str, table: Table, placement: Placement) -> None:
        """Switched off, since points may be anything."""
        name = claim_name(layer_name, self._taken_names)
        attributes = attribute_lines(name, POLES.model, table, is_inventory=placement.is_inventory)
        block = [header("assets", name), line("model", POLES.model.name), *placement.lines, *attributes]
        question = Message(
            "draft.if_poles", "{marker}: if these are poles, remove the # from the next lines.", marker=DECIDE
        )
        switched_off = [comment(text) for text in block]
        self.assets.append([comment(question), *switched_off])


def _refuse_supporting_data(candidate: Candidate, table: Table, placement: Placement) -> None:
    """People and buildings are neither zones nor assets, so the draft says where they are named instead."""
    if placement.is_inventory and (census.is_census(table) or table.optional(*PEOPLE)):
        fault = Message("draft.people", "people. Name it as the `population` of [outage], or as `weights`.")
        raise InputError(at(candidate.source.label, fault))
    is_city_model = bool(table.optional("gml_id")) and candidate.path.suffix.lower() in (".gml", ".citygml", ".zip")
    if not placement.is_inventory and (is_city_model or _BUILDINGS.search(candidate.name)):
        fault = Message("draft.buildings", "buildings. Name it as the `buildings` of slopes, to count their houses.")
        raise InputError(at(candidate.source.label, fault))


def _may_be_poles(table: Table, placement: Placement) -> bool:
    """Points may be, and so may an inventory that gives no lengths."""
    if placement.dimension == POINTS:
        return True
    has_lengths = bool(length_column(table))
    return placement.is_inventory and not has_lengths


def _has_wards(table: Table) -> bool:
    """Among the first features. Their names stand in one column or another, by the year of the data."""
    columns = [table.data[name].cast("string") for name in ("N03_004", "N03_005") if name in table.names]
    is_ward = [matches(column, "区$") for column in columns]
    is_tokyo = matches(table.column(N03_CODE).cast("string"), "^13")
    return any((each & ~is_tokyo).any() for each in is_ward)


def _zone_code_line(code_column: str | None, table: Table) -> str:
    if code_column:
        return line("code", code_column)
    remark = Message(
        "draft.zone_code",
        "the column that identifies a zone ({columns}); delete this table if these are not zones",
        columns=listing(table.names, MOST_COLUMNS_LISTED),
    )
    return line("code", DECIDE, remark)
