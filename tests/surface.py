"""Every public name, parameter, flag and file key, as lines of text.

`python tests/surface.py > tests/released/surface.txt` pins them for a release. Lines are only ever added there.
"""

import inspect
import typing

import numpy as np
import typer
from pydantic import BaseModel

import higai
from higai.api.results import ScenarioResults
from higai.assessment.spec import AssessmentSpec
from higai.cli import app
from higai.ground.shake.fault import Fault
from higai.hazard import own_methods
from higai.inputs.model_file import _Extension
from higai.models.catalogue import packaged_model, packaged_names
from higai.models.schema import ModelSpec
from higai.risk.road_closure import RoadCosts
from higai.studies.liquefaction import LiquefactionSpec
from higai.studies.road import RoadSpec
from higai.studies.school import SchoolSpec
from higai.studies.sewer import SewerSpec

FILES = {
    "assessment": AssessmentSpec,
    "model": ModelSpec,
    "model extension": _Extension,
    "fault": Fault,
    "chart method": own_methods._Chart,
    "tabulated method": own_methods._Tabulated,
    "road costs": RoadCosts,
    "sewer study": SewerSpec,
    "liquefaction study": LiquefactionSpec,
    "school study": SchoolSpec,
    "road study": RoadSpec,
}
# docs/api.md gives these no constructor.
MADE_BY_HIGAI = ("Results", "InputError")


def parameter_lines(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name == "self":
            continue
        kind = parameter.kind.description
        place = f" at {position}" if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else ""
        variadic = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        required = parameter.default is parameter.empty and not variadic
        default = "" if variadic else "required" if required else f"default {parameter.default!r}"
        yield f"{name}({parameter.name}): {kind}{place}, {default}".rstrip(", ")


def member_lines(name, owner):
    for member, value in inspect.getmembers(owner):
        if member.startswith("_") or hasattr(typing.Mapping.__origin__, member):
            continue
        if inspect.isfunction(value):
            yield from parameter_lines(f"{name}.{member}", value)
        else:
            yield f"{name}.{member}"


def python_lines():
    for name in higai.__all__:
        value = getattr(higai, name)
        if inspect.ismodule(value):
            for function in value.__all__:
                yield from parameter_lines(f"higai.{name}.{function}", getattr(value, function))
        elif callable(value) and name not in MADE_BY_HIGAI:
            yield from parameter_lines(f"higai.{name}", value)
        else:
            yield f"higai.{name}"
    yield from member_lines("higai.Results", higai.Results)
    yield from member_lines("higai.Results[scenario]", ScenarioResults)


def returned_field_lines():
    returned = {
        "cost_benefit": higai.risk.cost_benefit(cost=1, annual_benefit=1, years=1, discount_rate=0),
        "sewer_loss": higai.risk.sewer_loss(displacement_mm=1, limits_mm=[1, 2], costs_yen=[0, 1, 2]),
        "school_retrofit_targets": higai.risk.school_retrofit_targets(
            pgv_cm_s=100, is_mean=np.array([0.3]), retrofit_yen_per_m2=50_000
        ),
    }
    for function, result in returned.items():
        for position, field in enumerate(result._fields):
            yield f"higai.risk.{function}().{field} at {position}"


def command_lines(name, command):
    yield name
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for parameter in command.params:
        default = "required" if parameter.required else f"default {parameter.default}"
        repeats = ", repeats" if parameter.multiple or parameter.nargs == -1 else ""
        if parameter in arguments:
            yield f"{name} argument {arguments.index(parameter)}: {default}{repeats}"
            continue
        for flag in (*parameter.opts, *parameter.secondary_opts):
            yield f"{name} {flag}: {'flag' if parameter.is_flag else 'takes a value'}, {default}{repeats}"
    for own_name, subcommand in getattr(command, "commands", {}).items():
        yield from command_lines(f"{name} {own_name}", subcommand)


def key_lines(place, annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            key = f"{place}.{field.alias or name}"
            default = field.get_default(call_default_factory=True)
            shown = "a table" if isinstance(default, BaseModel) else repr(default)
            yield f"{key}: required" if field.is_required() else f"{key}: default {shown}"
            yield from key_lines(key, field.annotation)
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"{place} = {choice!r}" for choice in typing.get_args(annotation))
    else:
        inner = f"{place}.*" if typing.get_origin(annotation) is dict else place
        for argument in typing.get_args(annotation):
            yield from key_lines(inner, argument)


def model_lines():
    for name in packaged_names():
        yield f"model {name}"
        for field, spec in packaged_model(name).spec.fields.items():
            yield f"model {name}, field {field}"
            yield from (f"model {name}, field {field} = {key}" for key in spec.keys or ())


def surface():
    lines = [*python_lines(), *returned_field_lines(), *command_lines("$ higai", typer.main.get_command(app))]
    for file, schema in FILES.items():
        lines += key_lines(f"[{file}]", schema)
    return list(dict.fromkeys([*lines, *model_lines()]))


if __name__ == "__main__":
    print(*surface(), sep="\n")
