"""Features and their results parked on disk between the one pass that computes and the writing of each file."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from higai.assessment.engine.feature_columns import SOURCE_ID
from higai_layers import wkb
from higai_layers.arrays import distinct
from higai_layers.read.layer import Batch
from higai_layers.write.geopackage import GEOMETRY, free_names, storable


class Spool:
    """One asset's features, stored once, and a stream of added columns for each scenario."""

    def __init__(self, folder: Path, columns: list[str], added: list[str]) -> None:
        folder.mkdir()
        self._folder, self._stack = folder, ExitStack()
        self._writers: dict[str | None, pa.ipc.RecordBatchStreamWriter] = {}
        self.names = free_names(columns, [*added, SOURCE_ID])
        self.geometry_types: set[int] = set()
        self.peak_rate = 0.0

    @property
    def dimensions(self) -> list[int]:
        """Of the geometries present: 0 for points, 1 for lines, 2 for polygons."""
        kinds = {code % 1000 for code in self.geometry_types}
        return sorted({(kind - 1) % 3 for kind in kinds if 0 < kind < wkb.COLLECTION}) or [2]

    def add(self, batch: Batch, results: dict[str, pa.RecordBatch]) -> None:
        self.geometry_types.update(distinct(wkb.type_codes(batch.geometry))[0].tolist())
        self.peak_rate = max([self.peak_rate, *(pc.max(added["rate"]).as_py() or 0 for added in results.values())])
        columns = [
            *(storable(column) for column in batch.table.data.columns),
            pa.array(batch.table.rows),
            batch.geometry,
        ]
        own = pa.record_batch(columns, names=[*self.names, SOURCE_ID, GEOMETRY])
        for key, record in ((None, own), *results.items()):
            if key not in self._writers:
                file = self._stack.enter_context(pa.OSFile(str(self._folder / str(len(self._writers))), "wb"))
                self._writers[key] = self._stack.enter_context(pa.ipc.new_stream(file, record.schema))
            self._writers[key].write_batch(record)

    def close(self) -> None:
        self._stack.close()

    def read(self, scenario: str) -> Iterator[pa.RecordBatch]:
        paths = [str(self._folder / str(list(self._writers).index(key))) for key in (None, scenario)]
        with pa.OSFile(paths[0]) as features, pa.OSFile(paths[1]) as results:
            for own, added in zip(pa.ipc.open_stream(features), pa.ipc.open_stream(results), strict=True):
                yield pa.record_batch([*own.columns, *added.columns], names=[*own.schema.names, *added.schema.names])
