"""Commands that describe damage models."""

import typer

from higai.cli.display import print_table
from higai.verification import WORDING

app = typer.Typer(invoke_without_command=True)


@app.callback()
def models(context: typer.Context) -> None:
    """List the damage models, with what each needs and where it comes from."""
    if context.invoked_subcommand:
        return
    from higai.damage.catalogue import packaged_model, packaged_names
    from higai.damage.fields import allowed_values

    found = [packaged_model(name) for name in packaged_names()]
    rows = [
        (model.name, model.spec.title, ", ".join(model.measures), model.spec.unit, model.spec.damage_unit)
        for model in found
    ]
    print_table(("Model", "For", "Hazard", "Quantity", "Damage"), rows)
    for model in found:
        print(f"{model.name}\n  Source: {model.spec.source}; {WORDING[model.spec.verification]}")
        for name, field in model.spec.fields.items():
            print(
                f"  {name}: {allowed_values(field)}"
                + ("" if field.default is None else f" (default {field.default:g})")
            )
