"""The whole draft: hazards first, as they tell the study area, and then zones and assets."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from higai.draft.files import Candidate, data_files, open_candidates
from higai.draft.hazards import HazardFile, hazard_file
from higai.draft.layers import LayerDrafts
from higai.draft.lines import Block, comment, line, on_one_line, quoted
from higai.draft.scenarios import scenario_blocks
from higai.schema import DECIDE
from higai_layers.crs import Extent
from higai_layers.errors import InputError, reason
from higai_layers.messages import Message
from higai_layers.read.source import ReadContext
from higai_layers.surface import joint_extent


class _Unused:
    """Why each file that could not be used was left out."""

    def __init__(self) -> None:
        self.reasons: list[Message] = []

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.reasons.append(reason(error))

    def block(self) -> Block:
        heading = comment(Message("draft.not_used", "Not used:"))
        return [heading, *(f"#   {on_one_line(why)}" for why in self.reasons)]


def draft_assessment(paths: Sequence[Path], folder: Path) -> str:
    """The text of an assessment file that is to live in `folder`."""
    unused = _Unused()
    layers = LayerDrafts()
    with ReadContext() as reading:
        candidates = _open_all(paths, folder, reading, unused)
        hazard_files, others = _pick_out_hazards(candidates, reading)
        reading.extent = _study_area(hazard_files)
        for candidate in others:
            with unused.collect():
                layers.add(candidate, reading)

    scenarios = scenario_blocks(hazard_files, needed=layers.measures)
    blocks = [_opening(folder), *scenarios, *layers.zones, *layers.assets]
    if unused.reasons:
        blocks.append(unused.block())
    paragraphs = ["\n".join(block) for block in blocks]
    return "\n\n".join(paragraphs) + "\n"


def _open_all(paths: Sequence[Path], folder: Path, reading: ReadContext, unused: _Unused) -> list[Candidate]:
    candidates = []
    for path in data_files(paths):
        with unused.collect():
            candidates += open_candidates(path, folder, reading)
    if candidates:
        return candidates
    if unused.reasons:
        raise InputError(*unused.reasons)
    raise InputError(
        Message("draft.no_data", "None of these files is a map layer, a table or a raster. Give the data files.")
    )


def _pick_out_hazards(candidates: list[Candidate], reading: ReadContext) -> tuple[list[HazardFile], list[Candidate]]:
    """The hazards, and the rest."""
    hazard_files = []
    others = []
    for candidate in candidates:
        hazard = hazard_file(candidate, reading)
        if hazard is None:
            others.append(candidate)
        else:
            hazard_files.append(hazard)
    return hazard_files, others


def _study_area(hazard_files: list[HazardFile]) -> Extent | None:
    extents = [file.extent for file in hazard_files if file.extent]
    return joint_extent(extents) if extents else None


def _opening(folder: Path) -> Block:
    instruction = Message(
        "draft.opening",
        "Drafted by `higai init`. Replace each {marker}; `higai check` lists those that are left.",
        marker=quoted(DECIDE),
    )
    return [comment(instruction), line("title", folder.resolve().name)]
