"""The one reader of attributes: where each of a model's or a study's fields comes from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np
import pyarrow as pa
from pydantic import BeforeValidator, Field

from higai.inputs.sources import LayerSpec, Scalar
from higai.models.fields import allowed_values, approximations, read_field, read_value
from higai.models.schema import FieldSpec
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError, Problems, suggest
from higai_layers.messages import Message, at, listing, sentences
from higai_layers.read.layer import Layer
from higai_layers.read.names import fold, matching_columns
from higai_layers.read.numbers import is_blank, tidy
from higai_layers.read.table import Table

# A shapefile cuts its column names to this length.
_SHORT_NAME_CHARACTERS = 10


def _text_keys(mapping: Any) -> Any:
    if not isinstance(mapping, Mapping):
        return mapping
    return {str(key): value for key, value in mapping.items()}


class FeaturesSpec(LayerSpec):
    """A layer, and the keys that tie its columns to fields."""

    columns: dict[str, str] = Field(default_factory=dict)
    constants: dict[str, Scalar] = Field(default_factory=dict)
    values: dict[str, Annotated[dict[str, Scalar], BeforeValidator(_text_keys)]] = Field(default_factory=dict)
    unknown: Literal["error", "skip"] = "error"


@dataclass(frozen=True)
class Binding:
    """One field, fed by a column or by a constant. `mapping` takes the user's values to the field's."""

    spec: FieldSpec
    column: str | None = None
    constant: float = np.nan
    mapping: Mapping[str, object] = field(default_factory=dict)
    is_default: bool = False
    # The constant as the user wrote it.
    written: str = ""

    def read(self, table: Table) -> Floats:
        """Numbers, or the index of each category; NaN where the value is blank or cannot be used."""
        if self.column is None:
            return np.full(len(table), self.constant)
        if self.spec.keys is None:
            table.require_clear_decimals(self.column)
        else:
            table.require_sound_cells(self.column)
        return read_field(self.spec, table.data[self.column], self.mapping)

    def approximations(self, table: Table) -> dict[Message, Bools]:
        """A note for each value whose joint or grade is passed over, with the rows that hold it."""
        if self.column is not None:
            return approximations(self.spec, table.data[self.column], self.mapping)
        notes = approximations(self.spec, pa.array([self.written]), self.mapping)
        return dict.fromkeys(notes, np.ones(len(table), dtype=bool))

    def blanks(self, table: Table) -> Bools:
        """The rows that hold nothing, as against something wrong."""
        if self.column is None:
            return np.zeros(len(table), dtype=bool)
        return is_blank(tidy(table.data[self.column]))


def read_attributes(bindings: Mapping[str, Binding], table: Table) -> dict[str, Floats]:
    return {name: binding.read(table) for name, binding in bindings.items()}


def assumed_readings(bindings: Mapping[str, Binding], table: Table) -> dict[Message, Bools]:
    """What `read_attributes` takes for granted: each note, with the rows that rest on it."""
    return {note: rows for binding in bindings.values() for note, rows in binding.approximations(table).items()}


@dataclass(frozen=True)
class Binder:
    """Finds fields in a layer, by the user's keys. `place` names those keys in errors."""

    keys: FeaturesSpec
    layer: Layer
    place: str

    def bind_all(self, fields: Mapping[str, FieldSpec]) -> dict[str, Binding]:
        problems = Problems()
        with problems.collect():
            self.require_known(fields)
        bindings = {}
        for name, spec in fields.items():
            with problems.collect():
                self._require_usable_mapping(name, spec)
                bindings[name] = self.bind(name, spec)
        problems.raise_any()
        return bindings

    def require_known(self, fields: Collection[str]) -> None:
        """Refuse a key that is about none of these fields, or that another key leaves with no effect."""
        problems = Problems()
        tables: dict[str, Collection[str]] = {
            "columns": self.keys.columns,
            "constants": self.keys.constants,
            "values": self.keys.values,
        }
        for table, names in tables.items():
            for name in names:
                if name not in fields:
                    fault = Message("attributes.unknown_field", "the model has no field {name!r}.", name=name)
                    problems.add(at(f"{self.place}.{table}", sentences(fault, suggest(name, fields))))
        for name in self.keys.constants:
            with problems.collect():
                self._require_only_constant(name)
        problems.raise_any()

    def _require_only_constant(self, name: str) -> None:
        if name in self.keys.columns:
            fault = Message("attributes.twice", "{name} is in both `columns` and `constants`. Keep one.", name=name)
            raise InputError(at(self.place, fault))
        constant = self.keys.constants[name]
        mapped = {fold(theirs) for theirs in self.keys.values.get(name, {})}
        if mapped and fold(constant) not in mapped:
            fault = Message(
                "attributes.idle_values",
                "{name} is {constant!r} throughout, as `constants` says, so these have no effect. "
                "Remove them or the constant.",
                name=name,
                constant=constant,
            )
            raise InputError(at(f"{self.place}.values.{name}", fault))

    def column_of(self, name: str, other_names: Sequence[str] = ()) -> str | None:
        """The column that the user names for a field; or else one with the field's name, or with one of these."""
        if name in self.keys.columns:
            return self.layer.name(self.keys.columns[name])
        if name[:_SHORT_NAME_CHARACTERS] in self.layer.columns:
            return self.layer.name(name)
        for spelling in (name, *other_names):
            if matching_columns(self.layer.columns, [spelling]):
                return self.layer.name(spelling)
        return None

    def bind(self, name: str, spec: FieldSpec, other_names: Sequence[str] = ()) -> Binding:
        """From the field's constant, its column or its default, in that order."""
        mapping = self.keys.values.get(name, {})
        if name in self.keys.constants:
            return self._constant(name, spec, mapping)
        column = self.column_of(name, other_names)
        if column is not None:
            return self._to_column(name, spec, column, mapping)
        if spec.default is not None and not mapping:
            return Binding(spec, constant=read_value(spec, spec.default), is_default=True)
        likely = matching_columns(self.layer.columns, spec.column_names)
        fault = Message(
            "attributes.no_column",
            'the model needs {name}, and {file} has no such column. Add columns = {{ {name} = "{likely}" }} '
            "or a value under `constants`. The columns are: {columns}.",
            name=name,
            file=self.layer.label,
            likely=likely[0] if likely else "…",
            columns=listing(self.layer.columns),
        )
        raise InputError(at(self.place, fault))

    def _to_column(self, name: str, spec: FieldSpec, column: str, mapping: Mapping[str, object]) -> Binding:
        """A field with a domain goes by its descriptions, unless its codes are such as DIP and VP."""
        if column not in self.layer.coded:
            return Binding(spec, column, mapping=mapping)
        code_column, domain = self.layer.coded[column]
        worded_codes = [code for code in domain if spec.keys and not code.isdecimal()]
        if _known_count(spec, worded_codes, mapping) > _known_count(spec, list(domain.values()), mapping):
            return Binding(spec, code_column, mapping=mapping)
        return Binding(spec, column, mapping=self._by_description(name, mapping, domain, code_column))

    def _by_description(
        self, name: str, mapping: Mapping[str, object], domain: Mapping[str, str], code_column: str
    ) -> dict[str, object]:
        """What the user says of a code holds for its description."""
        descriptions = {fold(description) for description in domain.values()}
        by_code = {fold(theirs): ours for theirs, ours in mapping.items() if fold(theirs) not in descriptions}
        meanings: dict[str, set[object]] = {}
        for code, description in domain.items():
            meanings.setdefault(description, set()).add(by_code.get(fold(code)))
        extended = dict(mapping)
        for description, values in meanings.items():
            if len(values) > 1:
                fault = Message(
                    "attributes.codes_alike",
                    "several codes stand for {description!r}. To tell them apart, name {column!r} under `columns`.",
                    description=description,
                    column=code_column,
                )
                raise InputError(at(f"{self.place}.values.{name}", fault))
            if (value := values.pop()) is not None:
                extended[description] = value
        return extended

    def _constant(self, name: str, spec: FieldSpec, mapping: Mapping[str, object]) -> Binding:
        given = self.keys.constants[name]
        constant = _usable_value(spec, given, f"{self.place}.constants.{name}", mapping)
        return Binding(spec, constant=constant, mapping=mapping, written=str(given))

    def _require_usable_mapping(self, name: str, spec: FieldSpec) -> None:
        for theirs, ours in self.keys.values.get(name, {}).items():
            if theirs in type(self.keys).model_fields and np.isnan(read_value(spec, ours)):
                fault = Message(
                    "attributes.key_below_values",
                    "this key stands below the heading [….values.{name}], so it was taken for a value of {name}. "
                    "Move the line up, next to `path`.",
                    name=name,
                )
                raise InputError(at(f"{self.place}.values.{name}.{theirs}", fault))
            _usable_value(spec, ours, f"{self.place}.values.{name}.{theirs}")


def _known_count(spec: FieldSpec, texts: list[str], mapping: Mapping[str, object]) -> int:
    return int(np.isfinite(read_field(spec, pa.array(texts, pa.string()), mapping)).sum())


def _usable_value(spec: FieldSpec, value: object, place: str, mapping: Mapping[str, object] | None = None) -> float:
    number = read_value(spec, value, mapping)
    if not np.isnan(number):
        return number
    fault = Message("attributes.unusable_value", "the model cannot use {value!r}.", value=value)
    if spec.keys:
        remedy = suggest(str(value), spec.keys)
    else:
        remedy = Message("attributes.allowed", "It must be {allowed}.", allowed=allowed_values(spec))
    raise InputError(at(place, sentences(fault, remedy)))
