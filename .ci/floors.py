"""Prints pip constraints that hold each direct dependency at the lowest version that pyproject.toml declares."""

import re
import tomllib
from pathlib import Path

_FLOOR = re.compile(r"(?P<name>[\w.-]+)(\[.*\])?>=(?P<version>[\w.]+)")


def main() -> None:
    path = Path(__file__).parents[1] / "pyproject.toml"
    project = tomllib.loads(path.read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    for requirement in project["dependencies"] + extras["cluster"]:
        if not _FLOOR.match(requirement):
            raise SystemExit(f"{requirement!r} in pyproject.toml needs a lowest version, written as name>=version.")
    # A tool for testing may go without one.
    for requirement in project["dependencies"] + extras["cluster"] + extras["test"]:
        floor = _FLOOR.match(requirement)
        if floor:
            print(f"{floor['name']}=={floor['version']}")


if __name__ == "__main__":
    main()
