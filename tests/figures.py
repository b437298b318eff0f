"""The figures of the demo, the real assessments and the example studies, boiled down to a few numbers a column.

`python tests/figures.py DEMO_FOLDER > tests/released/figures.json` pins them. Pin them anew only to correct a wrong
result, and say in the commit which figures moved and why.
"""

import json
import sys
from pathlib import Path

import numpy as np

import higai
from support import REAL_DATA, ROOT

REAL_ASSESSMENTS = {name: REAL_DATA / name / "assessment.toml" for name in ("yaizu", "kumamoto")}
STUDIES = {
    name: ROOT / "data" / name / "study.toml"
    for name in ("sewer-risk", "liquefaction-risk", "school-retrofit", "road-slopes")
}


def fingerprints(frames, prefix=""):
    """For each column of numbers: how many are known, their sum, and a sum that changes if rows trade places."""
    found = {}
    for layer, frame in frames.items():
        if layer in ("notices", "provenance"):
            continue
        for column in frame.select_dtypes("number"):
            values = frame[column].to_numpy(float, na_value=np.nan)
            known = np.isfinite(values)
            position = np.linspace(0, 1, len(values))
            sums = [values[known].sum(), (values * position)[known].sum()]
            found[f"{prefix}{layer}.{column}"] = [int(known.sum()), *(float(f"{each:.10g}") for each in sums)]
    return found


def assessment_figures(results):
    found = {}
    for scenario, layers in results.items():
        found |= fingerprints(layers, prefix=f"{scenario}.")
    return found


def figures_of(name, demo):
    if name in STUDIES:
        return fingerprints(higai.risk.run_study(STUDIES[name]))
    if name in REAL_ASSESSMENTS:
        return assessment_figures(higai.run(REAL_ASSESSMENTS[name]))
    return assessment_figures(higai.load(demo / "results"))


if __name__ == "__main__":
    lines = []
    for name in ("demo", *REAL_ASSESSMENTS, *STUDIES):
        for column, figures in figures_of(name, Path(sys.argv[1])).items():
            lines.append(f"{json.dumps(f'{name}: {column}', ensure_ascii=False)}: {figures}")
    print("{", ",\n".join(lines), "}", sep="\n")
