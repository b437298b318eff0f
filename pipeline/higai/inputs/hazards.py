"""From a scenario's entries to the hazards that they name."""

from dataclasses import dataclass, replace
from pathlib import Path

from higai.hazard.conversions import relation
from higai.hazard.intensity import CLASS_VALUES
from higai.hazard.measures import MEASURES
from higai.inputs.hazard_spec import HazardEntry, ScenarioSpec
from higai.inputs.hazard_values import Scale
from higai.inputs.mesh_history import note_history
from higai.inputs.scenario import Hazard, Scenario
from higai.inputs.shakemap import read_shakemap
from higai.inputs.surface_spec import file_names, idle_key
from higai.inputs.surfaces import SurfaceOpener
from higai_layers.errors import InputError, Problems, faults_at
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext, Source

_CONVERTED_FROM = {
    "si": Message("hazard.from_si", "converted from si"),
    "pga": Message("hazard.from_pga", "converted from pga"),
    "pgv": Message("hazard.from_pgv", "converted from pgv"),
    "intensity": Message("hazard.from_intensity", "converted from intensity"),
}


def read_scenario(
    name: str, spec: ScenarioSpec, folder: Path, place: str, reading: ReadContext, notices: Notices
) -> Scenario:
    """`notices` takes what concerns this scenario alone."""
    reader = HazardReader(folder, SurfaceOpener(reading, shared_use=place), notices)
    problems = Problems()
    hazards = {}
    for measure in _in_order(spec.entries, place):
        with problems.collect():
            hazards[measure] = reader.read(measure, spec.entries[measure], f"{place}.{measure}")
    problems.raise_any()
    return Scenario(name, hazards)


def _in_order(entries: dict[str, HazardEntry], place: str) -> list[str]:
    """The measures, each after the one it is converted from."""
    ordered: list[str] = []
    while len(ordered) < len(entries):
        origins = {measure: entry.from_ for measure, entry in entries.items() if measure not in ordered}
        ready = [measure for measure, origin in origins.items() if origin is None or origin in ordered]
        if not ready:
            measure, origin = next(iter(origins.items()))
            fault = Message(
                "hazard.no_origin",
                "it is converted from {origin}, which has no values of its own. Give {origin} a path or a number.",
                origin=origin,
            )
            raise InputError(at(f"{place}.{measure}", fault))
        ordered += ready
    return ordered


@dataclass
class HazardReader:
    folder: Path
    opener: SurfaceOpener
    notices: Notices

    def read(self, measure: str, entry: HazardEntry, place: str) -> Hazard:
        scale = Scale.of(measure, entry, place, self.opener.reading.notices)
        if entry.value is not None:
            hazard = _constant(entry.value, entry.unit, scale, place)
            if hazard.constant:
                scale.note_intensity_doubt(hazard.constant, measure, self.notices)
        elif entry.from_:
            hazard = self._converted(entry.from_, measure, place)
        else:
            hazard = self._from_files(entry, scale, place)
        hazard = replace(hazard, unit_stated=scale.unit_stated)
        if entry.fill is not None:
            hazard = _filled(hazard, entry.fill, scale, f"{place}.fill")
        if scale.may_be_classes:
            self._note_intensities(entry, hazard)
        return hazard

    def _converted(self, origin: str, measure: str, place: str) -> Hazard:
        with faults_at(place):
            used = relation(origin, measure)
        description = at(_CONVERTED_FROM[origin], used.description)
        message = Message(
            "hazard.converted", "{label} was {description}.", label=MEASURES[measure].label, description=description
        )
        self.notices.add(measure, "converted", message)
        return Hazard(description, converted_from=origin)

    def _note_intensities(self, entry: HazardEntry, hazard: Hazard) -> None:
        for given in (entry.value, entry.fill):
            if str(given) in ("5", "6"):
                message = Message(
                    "hazard.whole_intensity",
                    "{whole} was read as the instrumental value {whole}.0, which is class {whole}強. "
                    'Write "{whole}弱" if that was meant.',
                    whole=str(given),
                )
                self.notices.add("intensity", "assumed", message, warning=True)
        if hazard.classed:
            message = Message(
                "hazard.classes",
                "Intensity is given as classes. As numbers, 4 to 7 were taken as {numbers}.",
                numbers=[f"{value:g}" for value in CLASS_VALUES[4:]],
            )
            self.notices.add("intensity", "classes", message)

    def _from_files(self, entry: HazardEntry, scale: Scale, place: str) -> Hazard:
        sources = entry.sources_at(entry.path, self.folder, place, self.opener.reading.notices)
        files = file_names(sources)
        if any(source.path and source.path.suffix.lower() == ".xml" for source in sources):
            _refuse_keys_beside_shakemap(entry, files, place)
            sources = [self._shakemap(source, entry, scale.name) for source in sources]
            entry = entry.model_copy(update={"column": None})
            # The file has stated its units.
            scale = replace(scale, unit=MEASURES[scale.name].unit)
        opened = self.opener.open_entry(entry, sources, scale, place)
        surface = opened.surface
        note_history(surface.label, opened.remarks, self.notices)
        description = files
        if opened.column is not None:
            description = Message("hazard.from_column", "{files}, column {column}", files=files, column=opened.column)
        return Hazard(description, surface=surface, classed=opened.classed)

    def _shakemap(self, source: Source, entry: HazardEntry, measure: str) -> Source:
        """The file as a raster in memory."""
        assert source.path is not None
        raster = read_shakemap(source.path, measure, entry.column)
        self.opener.reading.files.append(source.path)
        return replace(source, path=None, data=raster)


def _refuse_keys_beside_shakemap(entry: HazardEntry, files: Message, place: str) -> None:
    if entry.unit:
        fault = Message("hazard.shakemap_unit", "a ShakeMap states its own units. Remove `unit`.")
        raise InputError(at(place, fault))
    idle = entry.given_keys & {"band", "code", "encoding", "layer", "mesh"}
    if idle:
        raise InputError(at(place, idle_key(min(idle), files)))


def _constant(given: float | str, unit: str | None, scale: Scale, place: str) -> Hazard:
    value, classed = scale.constant(given, place)
    with_unit = f"{given} {unit or MEASURES[scale.name].unit}".strip()
    description = Message("hazard.constant", "{value} everywhere", value=with_unit)
    return Hazard(description, constant=value, classed=classed)


def _filled(hazard: Hazard, given: float | str, scale: Scale, place: str) -> Hazard:
    fill, _ = scale.constant(given, place)
    description = Message(
        "hazard.with_fill", "{description}; {fill} where it has no value", description=hazard.description, fill=given
    )
    return replace(hazard, description=description, fill=fill)
