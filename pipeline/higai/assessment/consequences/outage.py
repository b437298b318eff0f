"""People without water in each zone, from the breaks in its pipes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from higai.assessment.consequences.protocol import Columns, ConsequenceSpec, Estimate, Setting
from higai.assessment.consequences.shared_features import note_shared_features
from higai.assessment.engine.asset import LENGTH
from higai.assessment.engine.opened import OpenedInputs
from higai.assessment.engine.stage import Progress, RunNotices
from higai.assessment.engine.totals import Totals
from higai.damage.outage import FORMULA, SOURCE, VERIFICATION, water_outage_share
from higai.inputs.people import PeopleReader, PopulationSpec
from higai.inputs.sources import as_list
from higai.models.catalogue import packaged_model
from higai.models.model import Model
from higai.results.manifest import OutageRecord
from higai.results.names import BREAKS_PER_KM, OUTAGE_SHARE, PEOPLE_WITHOUT_WATER, POPULATION
from higai.verification import WORDING
from higai_layers.arrays import Bools, Floats, divide
from higai_layers.errors import InputError, Problems, suggest
from higai_layers.legend import round_breaks
from higai_layers.messages import Message, at, sentences
from higai_layers.notices import Notices

_SUBJECT = "outage"
# Less assessed pipe than this is only rounding.
_LEAST_ASSESSED_KM = 1e-9
# With less pipe than this, the ledger probably only strays into the zone.
_LEAST_M_PER_PERSON = 0.5
# It surely does if, besides, it has this many times as much pipe a person elsewhere, or as much outside all zones.
_GRAZING_RATIO = 50
_OTHER_NETWORKS = ("fukuoka1996.sewer", "fukuoka1996.gas")
_OTHER_NETWORK_WORDS = re.compile(r"\bsewer|\bgas\b|(?<!上)下水|ガス", re.IGNORECASE)


class OutageSpec(ConsequenceSpec):
    assets: Annotated[list[str], BeforeValidator(as_list)] = Field(min_length=1)
    zones: str
    column: str | None = None
    population: PopulationSpec | None = None

    @model_validator(mode="after")
    def _one_population(self) -> "OutageSpec":
        if (self.column is None) == (self.population is None):
            raise InputError(
                Message(
                    "outage.one_population",
                    "give either `column`, the zone layer's column of people, or `population`, a file.",
                )
            )
        return self

    def prepare(self, inputs: OpenedInputs, setting: Setting) -> "Outage | None":
        problems = Problems()
        outage = None
        with problems.collect():
            people = self._read_people(inputs, setting)
            if people is not None:
                outage = Outage(self, list(inputs.scenarios), inputs.zones[self.zones].codes, people)
        for fault in self._asset_faults(inputs, setting):
            problems.add(at(f"{setting.place}.assets", fault))
        problems.raise_any()
        self._note_doubtful_titles(inputs, setting.reading.notices)
        note_shared_features(self.assets, inputs, _SUBJECT, setting.reading.notices)
        return outage

    def _note_doubtful_titles(self, inputs: OpenedInputs, notices: Notices) -> None:
        for name, asset in inputs.assets.items():
            title = asset.model.spec.title
            if name in self.assets and _OTHER_NETWORK_WORDS.search(title):
                message = Message(
                    "outage.maybe_not_water",
                    "{name} is assessed as {title!r}, but was taken for water mains. Check `assets`.",
                    name=name,
                    title=title,
                )
                notices.add(_SUBJECT, "unlikely", message, warning=True)

    def _read_people(self, inputs: OpenedInputs, setting: Setting) -> Floats | None:
        if self.zones not in setting.zone_names:
            fault = Message("outage.unknown_zones", "there is no zone layer {name!r}.", name=self.zones)
            raise InputError(at(f"{setting.place}.zones", sentences(fault, suggest(self.zones, setting.zone_names))))
        if self.zones not in inputs.zone_sources:
            return None
        reader = PeopleReader(inputs.zone_sources[self.zones], setting.reading, _SUBJECT)
        if self.population:
            people = reader.from_file(self.population, setting.folder, f"{setting.place}.population")
        else:
            people = reader.from_zone_layer(self.column or "")
        if not (people > 0).any():
            fault = Message(
                "outage.no_people",
                "no zone of {zones} has any people. Check the column, the codes and `mesh`.",
                zones=self.zones,
            )
            raise InputError(at(setting.place, fault))
        return people

    def _asset_faults(self, inputs: OpenedInputs, setting: Setting) -> Iterator[Message]:
        for number, name in enumerate(self.assets):
            same_pipes = inputs.same_features.get(name, [name])
            twins = [earlier for earlier in self.assets[:number] if earlier in same_pipes]
            if name not in setting.asset_names:
                fault = Message("outage.unknown_asset", "there is no asset {name!r}.", name=name)
                yield sentences(fault, suggest(name, setting.asset_names))
            elif name in inputs.assets and not _counts_breaks(inputs.assets[name].model):
                yield Message(
                    "outage.not_pipes",
                    '{name} does not count pipe breaks. It needs a model of length, with scatter = "poisson".',
                    name=name,
                )
            elif name in inputs.assets and _is_other_network(inputs.assets[name].model):
                yield Message(
                    "outage.not_water",
                    "{name} is assessed as {title!r}, and the formula is for water mains. Name the water pipes.",
                    name=name,
                    title=inputs.assets[name].model.spec.title_text,
                )
            elif twins:
                yield Message(
                    "outage.same_pipes",
                    "{first} and {second} are the same pipes, which would count twice. Keep one.",
                    first=twins[0],
                    second=name,
                )


def _counts_breaks(model: Model) -> bool:
    return model.spec.quantity == LENGTH and model.spec.scatter == "poisson"


def _is_other_network(model: Model) -> bool:
    """A packaged model of sewers or gas pipes, or one that was made from such and still has its title."""
    return model.spec.title in [packaged_model(name).spec.title for name in _OTHER_NETWORKS]


@dataclass(frozen=True)
class Outage:
    spec: OutageSpec
    scenarios: list[str]
    zone_codes: list[str]
    # By zone.
    people: Floats

    gatherer = None
    is_slow = False

    def estimate(self, totals: Totals, progress: Progress) -> Estimate:
        notices = RunNotices()
        message = Message(
            "outage.formula",
            "The share without water is {formula} ({source}; {verification}).",
            formula=FORMULA,
            source=SOURCE,
            verification=WORDING[VERIFICATION],
        )
        notices.common.add(_SUBJECT, "unverified", message)
        zone_columns = {}
        most_people = 0.0
        for scenario in self.scenarios:
            columns = self._columns(scenario, totals, notices.by_scenario[scenario])
            zone_columns[scenario, self.spec.zones] = columns
            most_people = float(np.nanmax(columns[PEOPLE_WITHOUT_WATER], initial=most_people))
        record = OutageRecord(assets=self.spec.assets, zones=self.spec.zones, breaks=round_breaks(most_people))
        return Estimate(record, notices, zone_columns=zone_columns)

    def _columns(self, scenario: str, totals: Totals, notices: Notices) -> Columns:
        """NaN where the people or the breaks are unknown."""
        networks = [totals[asset].by_zone(scenario, self.spec.zones) for asset in self.spec.assets]

        def pooled(column: str) -> Floats:
            return np.nansum([network[column] for network in networks], axis=0)

        pipe_km = pooled("quantity")
        missed_km = pooled("unassessed")
        assessed_km = pipe_km - missed_km
        breaks_per_km = np.where(assessed_km > _LEAST_ASSESSED_KM, divide(pooled("damage"), assessed_km), np.nan)
        # What lies outside all zones is no network.
        breaks_per_km[-1] = np.nan
        is_grazed = ~np.isnan(breaks_per_km) & self._only_grazed(pipe_km)
        breaks_per_km[is_grazed] = np.nan
        self._note_doubts(~np.isnan(breaks_per_km), is_grazed, pipe_km, missed_km, notices)

        share = water_outage_share(breaks_per_km=breaks_per_km)
        return {
            POPULATION: self.people,
            BREAKS_PER_KM: breaks_per_km,
            OUTAGE_SHARE: share,
            PEOPLE_WITHOUT_WATER: np.where(self.people == 0, 0, self.people * share),
        }

    def _only_grazed(self, pipe_km: Floats) -> Bools:
        """The zones whose pipe is a stray end of a network that serves other people."""
        m_per_person = divide(pipe_km * 1000, self.people)
        is_sparse = m_per_person < _LEAST_M_PER_PERSON
        is_served = m_per_person > 0
        if not is_served.any():
            return is_sparse
        # The upper quartile, so that the zones in doubt do not set the standard themselves.
        usual_m_per_person = np.quantile(
            m_per_person[is_served], 0.75, weights=pipe_km[is_served], method="inverted_cdf"
        )
        is_far_below_usual = m_per_person * _GRAZING_RATIO < usual_m_per_person
        # Outside all zones, and in zones of unknown population, pipe a person is unknown.
        elsewhere_km = pipe_km[np.isnan(self.people)].sum()
        is_far_below_elsewhere = pipe_km * _GRAZING_RATIO < elsewhere_km
        return is_sparse & (is_far_below_usual | is_far_below_elsewhere)

    def _note_doubts(
        self, has_rate: Bools, is_grazed: Bools, pipe_km: Floats, missed_km: Floats, notices: Notices
    ) -> None:
        def warn(kind: str, message: Message, which: Bools) -> None:
            codes = np.array(self.zone_codes)[which]
            notices.add(_SUBJECT, kind, message, warning=True, count=len(codes), examples=codes)

        message = Message("outage.no_population", "Zones have pipes but no population, so their outage is unknown.")
        warn("no_quantity", message, has_rate & np.isnan(self.people))
        message = Message("outage.no_pipe", "Zones have people but no assessed pipe, so their outage is unknown.")
        warn("no_quantity", message, ~has_rate & ~is_grazed & (self.people > 0))
        message = Message(
            "outage.grazed",
            "The ledger only strays into some zones, with far less pipe a person than elsewhere, "
            "so their outage is unknown.",
        )
        warn("no_quantity", message, is_grazed)
        message = Message(
            "outage.under_half", "Under half of the pipe of some zones was assessed; its breaks per km stand for all."
        )
        warn("assumed", message, has_rate & (missed_km > pipe_km - missed_km))
        message = Message(
            "outage.little_pipe",
            "Zones hold under {length_m} m of pipe a person. If the ledger does not cover them, ignore their outage.",
            length_m=_LEAST_M_PER_PERSON,
        )
        warn("unlikely", message, has_rate & (pipe_km * 1000 < _LEAST_M_PER_PERSON * self.people))
