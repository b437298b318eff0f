"""What is printed after a run."""

from pathlib import Path

from higai.cli.display import print_stored_warnings, print_table, say
from higai.present.consequences.views import VIEWS, asset_column_headings
from higai.results.stored import StoredRun, open_run
from higai_layers.messages import Text, bilingual, phrase


def print_run_summary(folder: Path) -> None:
    run = open_run(folder)
    _print_totals(run)
    for assets in run.manifest.alternatives:
        caution = phrase(
            "{assets} and {last} assess the same features: compare them, but do not add them.",
            assets=assets[:-1],
            last=assets[-1],
        )
        say(caution)
    for view in VIEWS:
        for line in view.headlines(run):
            say(line)

    notices = run.notices()
    print_stored_warnings(notices, len(run.scenarios))
    notes = notices[notices["level"] != "warning"].drop_duplicates(["subject", "message"])
    if len(notes):
        say(
            phrase(
                "Further notes on what was assumed, filled or capped: {count}, in the `notices` layer.",
                count=len(notes),
            )
        )
    say(phrase("Results are in {folder}", folder=folder))


def _print_totals(run: StoredRun) -> None:
    summary = run.summary
    added = {column: heading for column, heading in asset_column_headings().items() if column in summary}
    columns = ["scenario", "asset", "quantity", "unassessed", "unit", "damage", *added]
    rows = []
    for row in summary.to_dict("records"):
        record = run.manifest.assets[row["asset"]]
        row["unit"] = bilingual(record.unit, record.unit_ja)
        damage_unit = bilingual(record.damage_unit, record.damage_unit_ja)
        rows.append([*(row[column] for column in columns), damage_unit])
    headings: list[Text] = [
        phrase("Scenario"),
        phrase("Asset"),
        phrase("Quantity"),
        phrase("Unassessed"),
        "",
        phrase("Damage"),
    ]
    print_table([*headings, *added.values(), ""], rows, run.manifest.title)
