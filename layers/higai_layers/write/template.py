"""Copies of a map layer with other numbers in it, at half the cost of writing its geometry and index again."""

import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from higai_layers.arrays import Floats
from higai_layers.write.geopackage import connect, quoted

# Values bound to one statement; the oldest SQLite allows 999.
_VARIABLES = 990


class LayerTemplate:
    """Made from a GeoPackage that holds just this layer, with feature ids from 1. Scratch files go in `folder`."""

    def __init__(self, path: Path, layer: str, folder: Path) -> None:
        folder.mkdir()
        self._layer, self._full, self._empty = layer, folder / "full", folder / "empty"
        shutil.copyfile(path, self._full)
        shutil.copyfile(path, self._empty)
        with connect(self._empty, write=True) as connection:
            self._columns = [row[1] for row in connection.execute(f"PRAGMA table_info({quoted(layer)})")]
            query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
            self._triggers = dict(connection.execute(query, [layer]))
            # Without its triggers, the table can be emptied and refilled while its index and count stay.
            for name in self._triggers:
                connection.execute(f"DROP TRIGGER {quoted(name)}")
            connection.executescript(f"DELETE FROM {quoted(layer)}; VACUUM")

    def write(self, path: Path, changed: Mapping[str, Floats]) -> None:
        """A new GeoPackage in which these columns have new values (NaN for null). Safe to call from threads."""
        if not changed:
            shutil.copyfile(self._full, path)
            return
        shutil.copyfile(self._empty, path)
        names, values = list(changed), np.column_stack(list(changed.values()))
        row, step = f"({','.join('?' * len(names))})", max(_VARIABLES // len(names), 1)
        with connect(path, write=True) as connection:
            connection.execute("ATTACH ? AS template", [str(self._full)])
            connection.execute("PRAGMA temp_store = MEMORY")
            connection.execute(f"CREATE TEMP TABLE fresh ({', '.join(map(quoted, names))})")
            for start in range(0, len(values), step):
                part = values[start : start + step]
                connection.execute(f"INSERT INTO fresh VALUES {','.join([row] * len(part))}", part.ravel().tolist())
            chosen = ", ".join(f"{'fresh' if name in changed else 'old'}.{quoted(name)}" for name in self._columns)
            layer = quoted(self._layer)
            connection.execute(
                f"INSERT INTO main.{layer} SELECT {chosen} FROM template.{layer} AS old CROSS JOIN fresh "
                "ON fresh.rowid = old.fid"
            )
            for definition in self._triggers.values():
                connection.execute(definition)
