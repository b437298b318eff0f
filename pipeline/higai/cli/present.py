"""Commands that present results."""

from pathlib import Path
from typing import Annotated

import typer

Lang = Annotated[str, typer.Option(metavar="en|ja", help="The language of the report.")]


def report(folder: Annotated[Path, typer.Argument(help="A folder of results.")], lang: Lang = "en") -> None:
    """Write report.html and report.xlsx from the result files."""
    from higai.api.results import load

    written = load(folder).write_report(folder if folder.is_dir() else folder.parent, lang=lang)
    print(f"Wrote {' and '.join(map(str, written))}")


def qgis_plugin(out: Annotated[Path, typer.Option(help="The zip file to write.")] = Path("higai-qgis.zip")) -> None:
    """Write the QGIS Processing plugin as an installable zip."""
    from higai.qgis_plugin import write_plugin

    write_plugin(out)
    print(f"Wrote {out}. In QGIS: Plugins → Manage and Install Plugins → Install from ZIP.")
