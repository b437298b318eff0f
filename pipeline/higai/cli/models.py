"""Commands that describe damage models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from higai.cli.display import print_table
from higai.verification import WORDING
from higai_layers.errors import InputError

if TYPE_CHECKING:
    from higai.models.model import Model

app = typer.Typer(invoke_without_command=True)


@app.callback()
def models(context: typer.Context) -> None:
    """List the damage models, with what each needs and where it comes from."""
    if context.invoked_subcommand:
        return
    from higai.models.catalogue import packaged_model, packaged_names

    found = [packaged_model(name) for name in packaged_names()]
    rows = [
        (model.name, model.spec.title, ", ".join(model.measures), model.spec.unit, model.spec.damage_unit)
        for model in found
    ]
    print_table(("Model", "For", "Hazard", "Quantity", "Damage"), rows)
    for model in found:
        _print_outline(model)
    print("\nFor the coefficients: higai models show NAME")


@app.command()
def show(
    name: Annotated[str, typer.Argument(help="A packaged model, or a model file (.toml) to check.")],
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw its curves.")] = None,
    export: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write it as a file to edit.")] = None,
    corrected: Annotated[bool, typer.Option("--corrected", help="Show it with its corrections.")] = False,
) -> None:
    """Print a model's source, verification mark and coefficients."""
    from higai.inputs.model_file import find_model, model_path, starting_point
    from higai_layers.write.text import replacing

    for path, suffix in ((plot, ".png"), (export, ".toml")):
        if path and path.suffix.lower() != suffix:
            raise InputError(f"{path}: the name must end in {suffix}. Give another.")
    if export and model_path(name, Path()):
        raise InputError(f"{name} is already a model file. Copy it, or export a packaged model.")
    if export and export.exists():
        raise InputError(f"{export}: the file exists, and an export never replaces one. Give another name.")
    model = find_model(name, Path(), corrected)
    _print_outline(model)
    _print_figures(model)
    if plot:
        from higai.present.model_plot import model_png

        with replacing(plot) as draft:
            draft.write_bytes(model_png(model))
        print(f"Wrote {plot}")
    if export:
        with replacing(export) as draft:
            draft.write_text(starting_point(model), encoding="utf-8")
        print(f"Wrote {export}")


def _print_outline(model: "Model") -> None:
    from higai.models.fields import allowed_values

    print(f"{model.name}{' (corrected)' * model.corrected}: {model.spec.title}")
    print(f"  Source: {model.spec.source}\n  Verification: {WORDING[model.spec.verification]}")
    for name, field in model.spec.fields.items():
        default = "" if field.default is None else f" (default {str(field.default).removesuffix('.0')})"
        print(f"  {name}: {allowed_values(field)}{default}")


def _print_figures(model: "Model") -> None:
    from higai.models.describe import factor_formula, factor_table

    spec = model.spec
    print(f"  Quantity: {spec.unit}\n  Damage: {spec.damage_unit}\n  Formula: {model.formula}\n")
    for factor in model.factors:
        headings, rows = factor_table(model, factor)
        label = f" ({factor.spec.label})" if factor.spec.label else ""
        print_table(headings, rows, f"{factor.name}{label}: {factor_formula(factor)}", digits=8)
    if spec.states:
        weight = f"Weight per {spec.weights_per}" if spec.weights_per else "Weight"
        print_table(("State", weight), [(name, state.weight) for name, state in spec.states.items()], digits=8)
    if spec.scale != 1 or spec.times:
        print(f"The product is multiplied by {' and '.join([f'{spec.scale:g}'] * (spec.scale != 1) + spec.times)}.")
    for assumption in spec.assumptions:
        print(f"Assumed: {assumption.note}")
