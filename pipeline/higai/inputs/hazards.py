"""From a scenario's entries to the surfaces they name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from higai.assessment.spec import HazardEntry, ScenarioSpec
from higai.ground.mesh_file import MARK
from higai.hazard.conversions import relation
from higai.hazard.intensity import CLASS_VALUES
from higai.hazard.measures import MEASURES
from higai.inputs.hazard_values import CheckedRaster, Scale
from higai.inputs.scenario import Hazard, Scenario
from higai.inputs.shakemap import read_shakemap
from higai.inputs.sources import resolve_all
from higai.language import JAPANESE
from higai_layers.errors import InputError, Problems
from higai_layers.messages import listing
from higai_layers.notices import Notices
from higai_layers.read.mesh_table import MeshTable, merge_cell_values, read_mesh_table
from higai_layers.read.raster import RASTER_SUFFIXES, Raster, open_raster
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.text import fold
from higai_layers.surface import Mosaic

# Column names that mean a measure and nothing else.
COLUMN_NAMES = {
    "si": ("si", "SI値", "si_cm_s", "SI(cm/s)", "SI(kine)", "SI値(kine)", "SI値(cm/s)"),
    "pga": ("pga", "最大加速度", "地表最大加速度", "pga_gal", "PGA(gal)", "最大加速度(gal)"),
    "pgv": ("pgv", "最大速度", "地表最大速度", "pgv_cm_s", "PGV(cm/s)", "最大速度(cm/s)"),
    "intensity": ("intensity", "計測震度", "jma_intensity", "震度", "震度階級", "震度階", "jma_class"),
    "pl": ("pl", "PL値", "液状化指数"),
}


@dataclass
class HazardReader:
    folder: Path
    reading: ReadContext
    likely_level: str | None = None
    # One file often holds several measures.
    _tables: dict[tuple[object, ...], MeshTable] = field(default_factory=dict)

    def scenario(self, name: str, spec: ScenarioSpec, label: str, notices: Notices) -> Scenario:
        hazards, problems = {}, Problems()
        for measure in _in_order(spec.entries, f"{label}, scenarios.{name}"):
            with problems.collect():
                where = f"{label}, scenarios.{name}.{measure}"
                hazards[measure] = self.hazard(measure, spec.entries[measure], where, notices)
        problems.raise_any()
        self._tables.clear()
        return Scenario(name, hazards)

    def hazard(self, measure: str, entry: HazardEntry, where: str, notices: Notices) -> Hazard:
        scale = Scale.of(measure, entry.unit, entry.nodata, where)
        if entry.value is not None:
            value, classed = scale.constant(entry.value, where)
            text = f"{entry.value} {entry.unit or MEASURES[measure].unit}".strip()
            hazard = Hazard(f"{text} everywhere", f"全域で {text}", value, classed=classed)
        elif entry.from_:
            try:
                used = relation(entry.from_, measure)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            in_japanese = f"{JAPANESE.render(MEASURES[entry.from_].label)}から換算: {JAPANESE.render(used.description)}"
            hazard = Hazard(
                f"converted from {entry.from_}: {used.description}", in_japanese, converted_from=entry.from_
            )
            notices.add(measure, "converted", f"{MEASURES[measure].label} was {hazard.description}.")
        else:
            hazard = self._from_sources(entry, scale, where, notices)
        hazard.unit_stated = scale.stated
        if entry.fill is not None:
            hazard.fill = scale.constant(entry.fill, f"{where}.fill")[0]
            hazard.description += f"; {entry.fill} where it has no value"
            hazard.description_ja += f"、値のないメッシュは {entry.fill}"
        for given in (entry.value, entry.fill) if measure == "intensity" and not scale.stated else ():
            if (whole := str(given)) in ("5", "6"):
                message = f"{whole} was read as the instrumental value {whole}.0, which is class {whole}強."
                notices.add(measure, "assumed", f'{message} Write "{whole}弱" if that was meant.', warning=True)
        if hazard.classed:
            numbers = ", ".join(f"{value:g}" for value in CLASS_VALUES[4:])
            notices.add(
                measure,
                "classes",
                f"Intensity is given as classes. As numbers, 4 to 7 were taken as {numbers}.",
            )
        return hazard

    def _from_sources(self, entry: HazardEntry, scale: Scale, where: str, notices: Notices) -> Hazard:
        paths: list[Path | None] = [*resolve_all(self.folder, entry.path)] or [None]
        sources = [entry.source_at(path, where) for path in paths]
        names = listing(source.path.name if source.path else "data in memory" for source in sources)
        given = set(entry.model_fields_set)
        if any(source.path and source.path.suffix.lower() == ".xml" for source in sources):
            sources = [self._shakemap(source, entry, scale.measure, where) for source in sources]
            given.discard("column")
        kinds = {_is_raster(source) for source in sources}
        if len(kinds) > 1:
            raise InputError(f"{where}: {names} mix rasters and tables. Give files of one kind.")
        unused = ("column", "code", "encoding", "layer") if True in kinds else ("band",)
        if misplaced := given.intersection(unused):
            raise InputError(
                f"{where}: `{min(misplaced)}` does not apply to {names}. Rasters take `band`, tables `column`."
            )
        if True in kinds:
            rasters = [
                CheckedRaster(open_raster(source, entry.band, self.reading, scale.measure), scale) for source in sources
            ]
            if entry.mesh not in (None, rasters[0].grid.level):
                raise InputError(f"{where}: {names} does not lie on the {entry.mesh} mesh. Remove `mesh`.")
            _note_history(rasters[0].label, rasters[0].raster.remarks, notices)
            return Hazard(str(names), str(names), surface=Mosaic(rasters), classed=rasters[0].classed)
        tables = [self._table(source, entry, scale.measure) for source in sources]
        _note_history(tables[0].table.label, [line.removeprefix("# ") for line in tables[0].table.preamble], notices)
        columns = [_value_column(table, entry.column, scale.measure) for table in tables]
        read = [scale.column(table.table, column) for table, column in zip(tables, columns, strict=True)]
        surface = merge_cell_values(tables, [values for values, _ in read])
        return Hazard(
            f"{names}, column {columns[0]}",
            f"{names} の列「{columns[0]}」",
            surface=surface,
            classed=any(classed for _, classed in read),
        )

    def _shakemap(self, source: Source, entry: HazardEntry, measure: str, where: str) -> Source:
        if entry.unit:
            raise InputError(f"{where}: a ShakeMap states its own units. Remove `unit`.")
        assert source.path is not None
        raster = read_shakemap(source.path, measure, entry.column)
        self.reading.files.append(source.path)
        return replace(source, path=None, data=raster)

    def _table(self, source: Source, entry: HazardEntry, measure: str) -> MeshTable:
        key = (
            source.path,
            id(source.data),
            source.layer,
            str(source.crs),
            source.encoding,
            entry.mesh,
            entry.code,
        )
        if key not in self._tables:
            hints = [entry.column] if entry.column else COLUMN_NAMES[measure]
            self._tables[key] = read_mesh_table(
                source, self.reading, level=entry.mesh, code=entry.code, hints=hints, likely_level=self.likely_level
            )
        return self._tables[key]


def _note_history(label: str, lines: Sequence[str], notices: Notices) -> None:
    """Pass on what `higai shake` and `higai liquefy` say of their meshes, unverified steps included."""
    if lines and lines[0].startswith(MARK):
        told = [line for line in lines if not line.startswith(("Input", "mesh = "))]
        notices.add(label, "made", ". ".join(told) + ".", warning=any(line.startswith("Warning") for line in told))


def _is_raster(source: Source) -> bool:
    return isinstance(source.data, Raster) if source.path is None else source.path.suffix.lower() in RASTER_SUFFIXES


def _value_column(mesh_table: MeshTable, stated: str | None, measure: str) -> str:
    table = mesh_table.table
    others = [name for name in table.names if name != mesh_table.code_name]
    found = table.name(stated) if stated else table.optional(*COLUMN_NAMES[measure])
    if found is None:
        raise InputError(
            f"{table.label}: cannot tell which column holds {measure}. Set `column` to one of: {listing(others)}."
        )
    if measure == "intensity" and fold(found) == "mmi":
        raise InputError(
            f"{table.label}: {found!r} is Modified Mercalli intensity, not JMA's. Convert from `pgv` instead."
        )
    return found


def _in_order(entries: dict[str, HazardEntry], where: str) -> list[str]:
    """The measures, each after the one it is converted from."""
    ordered: list[str] = []
    while len(ordered) < len(entries):
        waiting = {measure: entry.from_ for measure, entry in entries.items() if measure not in ordered}
        ready = [measure for measure, origin in waiting.items() if origin is None or origin in ordered]
        if not ready:
            measure, origin = next(iter(waiting.items()))
            raise InputError(
                f"{where}.{measure}: it is converted from {origin}, which has no values of its own. Give "
                f"{origin} a path or a number."
            )
        ordered += ready
    return ordered
