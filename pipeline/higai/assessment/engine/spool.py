"""Features and their results parked on disk between the one pass that computes and the writing of each file."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from higai.results.names import SOURCE_ID
from higai_layers import wkb
from higai_layers.arrays import distinct
from higai_layers.read.layer import Batch
from higai_layers.write.geopackage import GEOMETRY, free_names, storable

# The stream of the features themselves. The others go by their scenario's name.
_FEATURES = None


class Spool:
    """One asset's features, stored once, and a stream of added columns for each scenario."""

    def __init__(self, folder: Path, columns: list[str], added_columns: list[str]) -> None:
        folder.mkdir()
        self._folder = folder
        self._open_files = ExitStack()
        self._paths: dict[str | None, str] = {}
        self._writers: dict[str | None, pa.ipc.RecordBatchStreamWriter] = {}
        # The names under which the user's columns are stored.
        self.names = free_names(columns, [*added_columns, SOURCE_ID])
        self.geometry_types: set[int] = set()
        self.peak_rate = 0.0

    def add(self, batch: Batch, added_columns: dict[str, pa.RecordBatch]) -> None:
        types, _ = distinct(wkb.type_codes(batch.geometry))
        self.geometry_types.update(types.tolist())
        columns = [storable(column) for column in batch.table.data.columns]
        columns += [pa.array(batch.table.rows), batch.geometry]
        self._write(_FEATURES, pa.record_batch(columns, names=[*self.names, SOURCE_ID, GEOMETRY]))
        for scenario, record in added_columns.items():
            self.peak_rate = max(self.peak_rate, pc.max(record["rate"]).as_py() or 0)
            self._write(scenario, record)

    def _write(self, stream: str | None, record: pa.RecordBatch) -> None:
        if stream not in self._writers:
            self._paths[stream] = str(self._folder / str(len(self._paths)))
            file = self._open_files.enter_context(pa.OSFile(self._paths[stream], "wb"))
            self._writers[stream] = self._open_files.enter_context(pa.ipc.new_stream(file, record.schema))
        self._writers[stream].write_batch(record)

    def close(self) -> None:
        self._open_files.close()

    def read(self, scenario: str) -> Iterator[pa.RecordBatch]:
        with pa.OSFile(self._paths[_FEATURES]) as features, pa.OSFile(self._paths[scenario]) as results:
            for own, added in zip(pa.ipc.open_stream(features), pa.ipc.open_stream(results), strict=True):
                yield pa.record_batch(own.columns + added.columns, names=own.schema.names + added.schema.names)
