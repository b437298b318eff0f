"""`higai init`: a commented assessment file, drafted from a look at the user's files."""

from collections.abc import Sequence
from pathlib import Path

from higai.draft import hazards, layers
from higai.draft.files import Look, candidates, look_at
from higai.draft.lines import DECIDE, quoted
from higai_layers.errors import InputError
from higai_layers.read.source import ReadContext
from higai_layers.surface import joint_extent


def draft_assessment(paths: Sequence[Path], folder: Path) -> str:
    """The text of an assessment file that is to live in `folder`."""
    looks: list[Look] = []
    unused: list[str] = []
    with ReadContext() as reading:
        for path in candidates(paths):
            try:
                looks += look_at(path, folder, reading)
            except InputError as error:
                unused.append(str(error))
        if not looks:
            raise InputError(
                *unused or ["None of these files is a map layer, a table or a raster. Give the data files."]
            )
        found = {id(look): hazards.hazard_file(look, reading) for look in looks}
        hazard_files = [each for each in found.values() if each]
        extents = [each.extent for each in hazard_files if each.extent]
        reading.extent = joint_extent(extents) if extents else None
        drafted = layers.Drafts()
        for look in (look for look in looks if not found[id(look)]):
            try:
                drafted.add(look, reading)
            except InputError as error:
                unused.append(str(error))
    blocks = [
        [
            f"# Drafted by `higai init`. Replace each {quoted(DECIDE)}; `higai check` lists those that are left.",
            f"title = {quoted(folder.resolve().name)}",
        ],
        *hazards.scenario_blocks(hazard_files, drafted.measures),
        *drafted.zones,
        *drafted.assets,
        *([["# Not used:", *(f"#   {' '.join(reason.split())}" for reason in unused)]] if unused else []),
    ]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"
