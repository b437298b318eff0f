"""A document as one HTML file that needs nothing else."""

import base64

import jinja2

from higai.formatting import number
from higai.language import Language
from higai.present.document import Document
from higai.present.fonts import subset_woff
from higai.present.page_tables import lay_out
from higai_layers.characters import writable

# The page shows these, though its source holds only their escapes.
_ESCAPED_CHARACTERS = "&<>'\""


def render_html(document: Document, t: Language) -> str:
    template = _template()
    # The font is cut down to the page's characters, which only a first rendering can tell.
    without_font = writable(template.render(document=document, t=t, font=b""))
    characters = "".join(set(without_font))
    font = subset_woff(characters + _ESCAPED_CHARACTERS)
    return writable(template.render(document=document, t=t, font=font))


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("higai.present", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, lay_out=lay_out, type_name=_type_name, base64=_base64)
    return environment.get_template("page.html.j2")


def _type_name(block: object) -> str:
    return type(block).__name__


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
