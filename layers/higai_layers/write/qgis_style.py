"""QGIS styles as XML. Built as elements, so that names stay text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, SubElement, tostring

from higai_layers.legend import Legend
from higai_layers.write.geopackage import quoted

QGIS_VERSION = "3.22.0"
UNKNOWN_COLOUR = "#00a5a5"
LAND_COLOUR = "#f3f3ef"
_SYMBOL_TYPES = ("marker", "line", "fill")
_BORDER = "#4a4f57"


@dataclass(frozen=True)
class Style:
    """How one layer is drawn. `dimension` is 0, 1 or 2. With no legend, polygons are outlines."""

    title: str
    layer: str
    dimension: int
    column: str = ""
    legend: Legend | None = None
    unknown_label: str = ""
    # A further condition, with its label, that is drawn over the classes as "unknown" is.
    flag: tuple[str, str] | None = None
    # Features in which this column is 0 are left out.
    only: str | None = None
    borders: bool = False
    # With no legend: a pale fill in place of an outline.
    land: bool = False
    label_column: str | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)


def child(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    element = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    element.text = text
    return element


def qml(style: Style) -> str:
    root = Element("qgis", version=QGIS_VERSION)
    describe_style(root, style)
    return "<!DOCTYPE qgis>\n" + tostring(root, encoding="unicode")


def describe_style(parent: Element, style: Style) -> None:
    """Add what a QML file and a project's layer both hold."""
    parent.set("labelsEnabled", str(int(bool(style.label_column))))
    if style.legend:
        _add_rules(parent, style, style.legend)
    else:
        renderer = child(parent, "renderer-v2", type="singleSymbol")
        outline = {"style": "no", "outline_color": _BORDER, "outline_width": 0.25}
        _add_symbol(
            child(renderer, "symbols"), 0, 2, {"color": LAND_COLOUR, "outline_style": "no"} if style.land else outline
        )
    if style.label_column:
        settings = child(child(parent, "labeling", type="simple"), "settings")
        text = child(
            settings, "text-style", fieldName=style.label_column, fontSize=9, textColor="30,34,40,255", textOpacity=1
        )
        child(
            text,
            "text-buffer",
            bufferDraw=1,
            bufferSize=0.8,
            bufferSizeUnits="MM",
            bufferColor="255,255,255,255",
            bufferOpacity=0.9,
        )
        child(settings, "placement", placement=0, centroidInside=1, centroidWhole=0)
        child(settings, "rendering", drawLabels=1, obstacle=0)
    aliases = child(parent, "aliases")
    for name, alias in style.aliases.items():
        child(aliases, "alias", field=name, name=alias)


def _add_rules(parent: Element, style: Style, legend: Legend) -> None:
    renderer = child(parent, "renderer-v2", type="RuleRenderer", symbollevels=1)
    rules, symbols = child(renderer, "rules", key="root"), child(renderer, "symbols")
    column, steps = quoted(style.column), max(len(legend.labels) - 1, 1)
    classes = [
        (condition, label, _known(style, colour, number / steps))
        for number, (condition, label, colour) in enumerate(
            zip(legend.conditions(column), legend.labels, legend.colours, strict=True)
        )
    ]
    unknown = [(f"{column} IS NULL", style.unknown_label), *([style.flag] if style.flag else [])]
    classes += [
        (condition, label, _unknown(style.dimension, bool(number))) for number, (condition, label) in enumerate(unknown)
    ]
    for number, (condition, label, properties) in enumerate(classes):
        condition += f" AND {quoted(style.only)} > 0" if style.only else ""
        child(rules, "rule", key=f"rule{number}", filter=condition, label=label, symbol=number)
        _add_symbol(symbols, number, style.dimension, properties)


def _known(style: Style, colour: str, severity: float) -> dict[str, object]:
    """Worse is also larger, so that the order survives greyscale printing."""
    if style.dimension == 0:
        return {
            "name": "circle",
            "color": colour,
            "size": round(1.2 + 1.0 * severity, 2),
            "outline_color": "#ffffff",
            "outline_width": 0.1,
        }
    if style.dimension == 1:
        return {"line_color": colour, "line_width": round(0.25 + 0.35 * severity, 2), "capstyle": "round"}
    # An edge in the fill's colour closes the seams between cells, and keeps small polygons in sight.
    return {
        "color": colour,
        "outline_color": _BORDER if style.borders else colour,
        "outline_width": 0.2 if style.borders or style.flag else 0,
    }


def _unknown(dimension: int, partly: bool) -> dict[str, object]:
    if dimension == 0:
        return {"name": "cross2", "size": 1.6 if partly else 2.4, "outline_color": UNKNOWN_COLOUR, "outline_width": 0.5}
    if dimension == 1:
        return {
            "line_color": UNKNOWN_COLOUR,
            "line_width": 0.4 if partly else 0.7,
            "line_style": "dot" if partly else "dash",
        }
    return {
        "color": UNKNOWN_COLOUR,
        "style": "b_diagonal" if partly else "diagonal_x",
        "outline_color": UNKNOWN_COLOUR,
        "outline_width": 0.2,
    }


def _add_symbol(symbols: Element, number: int, dimension: int, properties: Mapping[str, object]) -> None:
    kind = _SYMBOL_TYPES[dimension]
    symbol = child(symbols, "symbol", name=number, type=kind, alpha=1)
    # Later classes are drawn in later passes, on top.
    layer = child(symbol, "layer", **{"class": f"Simple{kind.capitalize()}", "enabled": "1", "pass": str(number)})
    options = child(layer, "Option", type="Map")
    for name, value in properties.items():
        child(options, "Option", type="QString", name=name, value=value)
