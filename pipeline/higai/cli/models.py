"""Commands that describe damage models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from higai.cli.display import print_table, say
from higai.cli.speech import Lang
from higai.cli.usage import Command, Group
from higai.language import of_files
from higai.recognition import recognise
from higai.verification import WORDING
from higai_layers.errors import InputError
from higai_layers.messages import Message, all_of, at, bilingual, phrase

if TYPE_CHECKING:
    from higai.models.factor import Factor
    from higai.models.model import Model
    from higai.models.schema import FieldSpec, ModelSpec

# Enough to show a coefficient as its file gives it.
_COEFFICIENT_DIGITS = 8

app = typer.Typer(cls=Group, invoke_without_command=True)


@app.callback()
def models(context: typer.Context, _lang: Lang = "en") -> None:
    """List the damage models, with what each needs and where it comes from."""
    if context.invoked_subcommand:
        return
    from higai.models.catalogue import packaged_model, packaged_names

    packaged = [packaged_model(name) for name in packaged_names()]
    _print_overview(packaged)
    for model in packaged:
        _print_outline(model)
    say()
    say(phrase("For the coefficients: higai models show NAME"))


@app.command(cls=Command)
def show(
    name: Annotated[str, typer.Argument(help="A packaged model, or a model file (.toml) to check.")],
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw its curves.")] = None,
    export: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write it as a file to edit.")] = None,
    corrected: Annotated[bool, typer.Option("--corrected", help="Show it with its corrections.")] = False,
    _lang: Lang = "en",
) -> None:
    """Print a model's source, verification mark and coefficients."""
    from higai.inputs.model_file import find_model

    if plot:
        _require_suffix(plot, ".png")
    if export:
        _require_suffix(export, ".toml")
        _require_exportable(name, export)
    model = find_model(name, Path(), corrected=corrected)
    _print_outline(model)
    _print_figures(model)
    for doubt in model.doubts:
        say(phrase("Warning: {message}", message=doubt))
    if plot:
        _write_plot(model, plot)
    if export:
        _write_export(model, export)


def _require_suffix(path: Path, suffix: str) -> None:
    if path.suffix.lower() != suffix:
        fault = Message("model.show.wrong_suffix", "the name must end in {suffix}. Give another.", suffix=suffix)
        raise InputError(at(str(path), fault))


def _require_exportable(name: str, path: Path) -> None:
    from higai.inputs.model_file import model_path

    if model_path(name, Path()):
        fault = Message(
            "model.export.not_packaged",
            "{name} is already a model file. Copy it, or export a packaged model.",
            name=name,
        )
        raise InputError(fault)
    if path.exists():
        fault = Message("model.export.exists", "the file exists, and an export never replaces one. Give another name.")
        raise InputError(at(str(path), fault))


def _write_plot(model: "Model", path: Path) -> None:
    from higai.present.model_plot import model_png
    from higai_layers.write.text import replacing

    with replacing(path) as draft:
        draft.write_bytes(model_png(model, of_files()))
    say(phrase("Wrote {path}", path=path))


def _write_export(model: "Model", path: Path) -> None:
    from higai.inputs.model_file import starting_point
    from higai_layers.write.text import replacing

    with replacing(path) as draft:
        draft.write_text(starting_point(model), encoding="utf-8")
    say(phrase("Wrote {path}", path=path))


def _print_overview(models: list["Model"]) -> None:
    headings = [phrase("Model"), phrase("For"), phrase("Hazard"), phrase("Quantity"), phrase("Damage")]
    rows = []
    for model in models:
        spec = model.spec
        measures = ", ".join(model.measures)
        damage_unit = bilingual(spec.damage_unit, spec.damage_unit_ja)
        rows.append((model.name, spec.title_text, measures, spec.unit_text, damage_unit))
    print_table(headings, rows)


def _print_outline(model: "Model") -> None:
    spec = model.spec
    if model.corrected:
        say(phrase("{model} (corrected): {title}", model=model.name, title=spec.title_text))
    else:
        say(at(model.name, spec.title_text))
    _print_indented(phrase("Source: {source}", source=recognise(spec.source)))
    _print_indented(phrase("Verification: {verification}", verification=WORDING[spec.verification]))
    for name, field in spec.fields.items():
        _print_indented(_field_line(name, field))


def _field_line(name: str, field: "FieldSpec") -> Message:
    from higai.models.fields import allowed_values

    allowed = allowed_values(field)
    if field.default is None:
        return phrase("{field}: {allowed}", field=name, allowed=allowed)
    default = str(field.default).removesuffix(".0")
    return phrase("{field}: {allowed} (default {default})", field=name, allowed=allowed, default=default)


def _print_figures(model: "Model") -> None:
    spec = model.spec
    _print_indented(phrase("Quantity: {unit}", unit=spec.unit_text))
    _print_indented(phrase("Damage: {unit}", unit=bilingual(spec.damage_unit, spec.damage_unit_ja)))
    _print_indented(phrase("Formula: {formula}", formula=bilingual(model.formula, spec.formula_ja)))
    say()
    for factor in model.factors:
        _print_factor(model, factor)
    if spec.states:
        _print_states(spec)
    _print_multipliers(spec)
    for assumption in spec.assumptions:
        say(phrase("Assumed: {note}", note=recognise(assumption.note)))


def _print_factor(model: "Model", factor: "Factor") -> None:
    from higai.models.describe import factor_formula, factor_table

    label = bilingual(factor.spec.label, factor.spec.label_ja)
    name = phrase("{name} ({label})", name=factor.name, label=label) if label else factor.name
    title = phrase("{factor}: {formula}", factor=name, formula=factor_formula(factor))
    table = factor_table(model, factor)
    print_table(table.headings, table.rows, title, digits=_COEFFICIENT_DIGITS)


def _print_states(spec: "ModelSpec") -> None:
    weight = phrase("Weight per {field}", field=spec.weights_per) if spec.weights_per else phrase("Weight")
    headings = [phrase("State"), weight]
    rows = [(name, state.weight) for name, state in spec.states.items()]
    print_table(headings, rows, digits=_COEFFICIENT_DIGITS)


def _print_multipliers(spec: "ModelSpec") -> None:
    multipliers = list(spec.times)
    if spec.scale != 1:
        multipliers.insert(0, f"{spec.scale:g}")
    if multipliers:
        say(phrase("The product is multiplied by {multipliers}.", multipliers=all_of(multipliers)))


def _print_indented(line: Message) -> None:
    say(" ", line)
