"""QGIS styles as XML. Built as elements, so that names stay text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from higai_layers.characters import writable
from higai_layers.legend import Legend
from higai_layers.wkb import LINE_DIMENSION, POINT_DIMENSION, POLYGON_DIMENSION
from higai_layers.write.geopackage import quoted

QGIS_VERSION = "3.22.0"
UNKNOWN_COLOUR = "#00a5a5"
LAND_COLOUR = "#f3f3ef"
_BORDER_COLOUR = "#4a4f57"
_SYMBOL_TYPES = {POINT_DIMENSION: "marker", LINE_DIMENSION: "line", POLYGON_DIMENSION: "fill"}

# A symbol's properties, by QGIS's names. Sizes and widths are in millimetres.
_Symbol = Mapping[str, object]
_LAND = {"color": LAND_COLOUR, "outline_style": "no"}
_OUTLINE = {"style": "no", "outline_color": _BORDER_COLOUR, "outline_width": 0.25}
_UNKNOWN: dict[int, _Symbol] = {
    POINT_DIMENSION: {"name": "cross2", "size": 2.4, "outline_color": UNKNOWN_COLOUR, "outline_width": 0.5},
    LINE_DIMENSION: {"line_color": UNKNOWN_COLOUR, "line_width": 0.7, "line_style": "dash"},
    POLYGON_DIMENSION: {
        "color": UNKNOWN_COLOUR,
        "style": "diagonal_x",
        "outline_color": UNKNOWN_COLOUR,
        "outline_width": 0.2,
    },
}
# The same marks, but lighter.
_FLAGGED: dict[int, _Symbol] = {
    POINT_DIMENSION: {**_UNKNOWN[POINT_DIMENSION], "size": 1.6},
    LINE_DIMENSION: {**_UNKNOWN[LINE_DIMENSION], "line_width": 0.4, "line_style": "dot"},
    POLYGON_DIMENSION: {**_UNKNOWN[POLYGON_DIMENSION], "style": "b_diagonal"},
}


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


class _Rule(NamedTuple):
    condition: str
    label: str
    symbol: _Symbol


def child(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    attribute_texts = {name: str(value) for name, value in attributes.items()}
    element = SubElement(parent, tag, attribute_texts)
    element.text = text
    return element


def document_text(root: Element) -> str:
    return "<!DOCTYPE qgis>\n" + writable(tostring(root, encoding="unicode"))


def qml(style: Style) -> str:
    root = Element("qgis", version=QGIS_VERSION)
    describe_style(root, style)
    return document_text(root)


def describe_style(parent: Element, style: Style) -> None:
    """Add what a QML file and a project's layer both hold."""
    parent.set("labelsEnabled", "1" if style.label_column else "0")
    if style.legend:
        _add_rules(parent, style, style.legend)
    else:
        _add_single_symbol(parent, _LAND if style.land else _OUTLINE)
    if style.label_column:
        _add_labels(parent, style.label_column)
    aliases = child(parent, "aliases")
    for name, alias in style.aliases.items():
        child(aliases, "alias", field=name, name=alias)


def _add_single_symbol(parent: Element, symbol: _Symbol) -> None:
    renderer = child(parent, "renderer-v2", type="singleSymbol")
    symbols = child(renderer, "symbols")
    _add_symbol(symbols, symbol, number=0, dimension=POLYGON_DIMENSION)


def _add_labels(parent: Element, column: str) -> None:
    labeling = child(parent, "labeling", type="simple")
    settings = child(labeling, "settings")
    text = child(settings, "text-style", fieldName=column, fontSize=9, textColor="30,34,40,255", textOpacity=1)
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


def _add_rules(parent: Element, style: Style, legend: Legend) -> None:
    renderer = child(parent, "renderer-v2", type="RuleRenderer", symbollevels=1)
    rules = child(renderer, "rules", key="root")
    symbols = child(renderer, "symbols")
    for number, rule in enumerate(_rules(style, legend)):
        condition = rule.condition
        if style.only:
            condition += f" AND coalesce({quoted(style.only)}, 1) > 0"
        child(rules, "rule", key=f"rule{number}", filter=condition, label=rule.label, symbol=number)
        _add_symbol(symbols, rule.symbol, number=number, dimension=style.dimension)


def _rules(style: Style, legend: Legend) -> list[_Rule]:
    """The classes from least to worst, then the unknown, then the flagged."""
    column = quoted(style.column)
    worst = max(len(legend.labels) - 1, 1)
    classes = zip(legend.conditions(column), legend.labels, legend.colours, strict=True)
    rules = []
    for number, (condition, label, colour) in enumerate(classes):
        symbol = _class_symbol(style, colour, severity=number / worst)
        rules.append(_Rule(condition, label, symbol))
    rules.append(_Rule(f"{column} IS NULL", style.unknown_label, _UNKNOWN[style.dimension]))
    if style.flag:
        condition, label = style.flag
        rules.append(_Rule(condition, label, _FLAGGED[style.dimension]))
    return rules


def _class_symbol(style: Style, colour: str, severity: float) -> _Symbol:
    """`severity` is from 0 to 1. Worse is also larger, so that the order survives greyscale printing."""
    if style.dimension == POINT_DIMENSION:
        return {
            "name": "circle",
            "color": colour,
            "size": round(1.2 + 1.0 * severity, 2),
            "outline_color": "#ffffff",
            "outline_width": 0.1,
        }
    if style.dimension == LINE_DIMENSION:
        return {"line_color": colour, "line_width": round(0.25 + 0.35 * severity, 2), "capstyle": "round"}
    # An edge in the fill's colour closes the seams between cells, and keeps small polygons in sight.
    return {
        "color": colour,
        "outline_color": _BORDER_COLOUR if style.borders else colour,
        "outline_width": 0.2 if style.borders or style.flag else 0,
    }


def _add_symbol(symbols: Element, symbol: _Symbol, *, number: int, dimension: int) -> None:
    symbol_type = _SYMBOL_TYPES[dimension]
    element = child(symbols, "symbol", name=number, type=symbol_type, alpha=1)
    layer = child(element, "layer")
    layer.set("class", f"Simple{symbol_type.capitalize()}")
    layer.set("enabled", "1")
    # Later classes are drawn in later passes, on top.
    layer.set("pass", str(number))
    options = child(layer, "Option", type="Map")
    for name, value in symbol.items():
        child(options, "Option", type="QString", name=name, value=value)
