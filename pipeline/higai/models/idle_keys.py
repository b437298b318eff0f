"""Keys of a model file that would have no effect."""

from higai.hazard.measures import MEASURES
from higai.models.factor_rules import Faults
from higai.models.schema import FactorSpec, FieldSpec, ModelSpec
from higai_layers.messages import Message

_KEYS_OF_NUMBERS = ("affixes", "min", "above", "max", "likely")


def idle_key_faults(spec: ModelSpec) -> Faults:
    for name, field in spec.fields.items():
        yield from _field_faults(field, f"fields.{name}")
    for name, factor in spec.factors.items():
        yield from _factor_faults(factor, f"factors.{name}")
    for name, factor in spec.corrected.items():
        yield from _factor_faults(factor, f"corrected.{name}")
        fault = Message("model.idle.label", "a correction goes by the label of the factor that it replaces. Remove it.")
        for key in sorted(factor.model_fields_set & {"label", "label_ja"}):
            yield f"corrected.{name}.{key}", fault
    for name in _idle_classes(spec):
        fault = Message("model.idle.classes", "no factor has {name} in its `by`. Add it, or remove this.", name=name)
        yield f"classes.{name}", fault
    for name in _idle_fields(spec):
        fault = Message(
            "model.idle.field", "nothing reads this field. Name it in a factor, `times` or `classes`, or remove it."
        )
        yield f"fields.{name}", fault


def _idle_classes(spec: ModelSpec) -> list[str]:
    """Only a measure's can be idle, since results are broken down by a field's."""
    factors = [*spec.factors.values(), *spec.corrected.values()]
    used = {name for factor in factors for name in factor.by}
    return [name for name in spec.classes if name in MEASURES and name not in used]


def _idle_fields(spec: ModelSpec) -> list[str]:
    used = {spec.quantity, spec.weights_per, *spec.times, *spec.classes}
    for factor in [*spec.factors.values(), *spec.corrected.values()]:
        used.update([factor.on, factor.per])
    return [name for name in spec.number_fields if name not in used]


def _field_faults(field: FieldSpec, place: str) -> Faults:
    given = field.model_fields_set
    if field.keys is not None:
        fault = Message("model.idle.number_key", "this key is for numbers, and the field has `keys`. Remove it.")
        yield from ((f"{place}.{key}", fault) for key in _KEYS_OF_NUMBERS if key in given)
    elif {"min", "above"} <= given:
        yield f"{place}.min", Message("model.idle.min", "`above` takes the place of `min`. Keep one.")


def _factor_faults(factor: FactorSpec, place: str) -> Faults:
    if "per_reference" in factor.model_fields_set and factor.per is None:
        fault = Message("model.idle.per_reference", "it has no effect without `per`. Add that, or remove this.")
        yield f"{place}.per_reference", fault
