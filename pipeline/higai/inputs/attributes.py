"""Where each of a model's fields comes from, and a tally of the values that cannot be used."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from higai.models.fields import allowed_values, read_field, read_value
from higai.models.schema import FieldSpec
from higai_layers.arrays import Array, Bools, Floats, sum_by
from higai_layers.errors import InputError, Problems, suggest
from higai_layers.messages import listing, plural
from higai_layers.read.layer import Layer
from higai_layers.read.numbers import categories
from higai_layers.read.table import Table
from higai_layers.read.text import matching_columns

_MOST_VALUES = 200


@dataclass(frozen=True)
class Binding:
    """One field, fed by a column or by a constant."""

    spec: FieldSpec
    column: str | None = None
    constant: float = np.nan
    mapping: Mapping[str, object] = field(default_factory=dict)
    is_default: bool = False

    def read(self, table: Table) -> Floats:
        if self.column is None:
            return np.full(len(table), self.constant)
        if self.spec.keys is None:
            table.require_clear_decimals(self.column)
        return read_field(self.spec, table.data[self.column], self.mapping)


def bind_fields(
    fields: Mapping[str, FieldSpec],
    layer: Layer,
    where: str,
    columns: Mapping[str, str],
    constants: Mapping[str, object],
    values: Mapping[str, Mapping[str, object]],
) -> dict[str, Binding]:
    problems, bindings = Problems(), {}
    for key, given in (("columns", columns), ("constants", constants), ("values", values)):
        problems.add(
            *(
                f"{where}.{key}: the model has no field {name!r}. {suggest(name, fields)}"
                for name in given
                if name not in fields
            )
        )
    for name, spec in fields.items():
        with problems.collect():
            mapping = values.get(name, {})
            for theirs, ours in mapping.items():
                _value(spec, ours, f"{where}.values.{name}.{theirs}")
            if name in constants and name in columns:
                raise InputError(f"{where}: {name} is in both `columns` and `constants`. Keep one.")
            if name in constants:
                constant = mapping.get(str(constants[name]), constants[name])
                bindings[name] = Binding(spec, constant=_value(spec, constant, f"{where}.constants.{name}"))
            elif name in columns or matching_columns(layer.columns, [name]) or name[:10] in layer.columns:
                bindings[name] = Binding(spec, layer.name(columns.get(name, name)), mapping=mapping)
            elif spec.default is not None and not mapping:
                bindings[name] = Binding(spec, constant=read_value(spec, spec.default), is_default=True)
            else:
                likely = [*matching_columns(layer.columns, spec.column_names), "…"][0]
                raise InputError(
                    f"{where}: the model needs {name}, and {layer.label} has no such column. Add columns = "
                    f'{{ {name} = "{likely}" }} or a value under `constants`. The columns are: '
                    f"{listing(layer.columns)}."
                )
    problems.raise_any()
    return bindings


def _value(spec: FieldSpec, value: object, where: str) -> float:
    number = read_value(spec, value)
    if np.isnan(number):
        remedy = suggest(str(value), spec.keys) if spec.keys else f"It must be {allowed_values(spec)}."
        raise InputError(f"{where}: the model cannot use {value!r}. {remedy}")
    return number


@dataclass
class Tally:
    count: int
    quantity: float
    first: str


@dataclass
class Unusable:
    """By field, then by value: how many features hold it, their quantity, and the first of them."""

    fields: dict[str, dict[str, Tally]] = field(default_factory=dict)

    def record(self, name: str, values: pa.Array | Array, faulty: Bools, quantity: Floats, table: Table) -> None:
        rows = np.flatnonzero(faulty)
        if not len(rows):
            return
        spellings, index = categories(pa.array(values).take(rows))
        index = np.minimum(index, _MOST_VALUES)
        counts, sums = np.bincount(index), sum_by(index, np.nan_to_num(quantity[rows]), 0)
        firsts = table.rows[rows[np.unique(index, return_index=True)[1]]]
        texts = ["blank" if value in (None, "") else repr(value) for value in spellings[:_MOST_VALUES].to_pylist()]
        for text, count, total, first in zip([*texts, "others"], counts, sums, firsts, strict=False):
            self._add(name, text, Tally(int(count), float(total), f"{table.row_word} {first}"))

    def merge(self, other: "Unusable") -> None:
        for name, tallies in other.fields.items():
            for text, tally in tallies.items():
                self._add(name, text, tally)

    def _add(self, name: str, text: str, tally: Tally) -> None:
        tallies = self.fields.setdefault(name, {})
        text = text if text in tallies or len(tallies) < _MOST_VALUES else "others"
        earlier = tallies.setdefault(text, Tally(0, 0.0, tally.first))
        earlier.count += tally.count
        earlier.quantity += tally.quantity

    def describe(self, name: str, unit: str) -> list[str]:
        ranked = sorted(self.fields[name].items(), key=lambda item: -item[1].count)
        return [
            f"{text}: {plural('count.features', '{count:,} feature', '{count:,} features', count=tally.count)}"
            + (f", {tally.quantity:,.3f}".rstrip("0").rstrip(".") + f" {unit}" if tally.quantity else "")
            + f" (first: {tally.first})"
            for text, tally in ranked
        ]
