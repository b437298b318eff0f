"""Commands that present results."""

from pathlib import Path
from typing import Annotated

import typer

from higai.cli.display import note_language_of_files, say
from higai.cli.speech import Lang
from higai.language import of_files
from higai_layers.messages import all_of, phrase


def report(folder: Annotated[Path, typer.Argument(help="A folder of results.")], _lang: Lang = "en") -> None:
    """Write report.html and report.xlsx from the result files."""
    from higai.api.results import load

    # One scenario's GeoPackage may be given in place of the folder.
    out = folder if folder.is_dir() else folder.parent
    written = load(folder).write_report(out, lang=of_files().code)
    say(phrase("Wrote {files}", files=all_of(written)))
    note_language_of_files()


def qgis_plugin(
    out: Annotated[Path, typer.Option(help="The zip file to write.")] = Path("higai-qgis.zip"), _lang: Lang = "en"
) -> None:
    """Write the QGIS Processing plugin as an installable zip."""
    from higai.qgis_plugin import write_plugin

    write_plugin(out)
    say(phrase("Wrote {file}. In QGIS: Plugins → Manage and Install Plugins → Install from ZIP.", file=out))
