"""Files as users stored them. They are never edited: a new format gets a folder of its own."""

from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import higai
from higai.results.notices import stored_message

FOLDERS = sorted(Path(__file__).parent.glob("format*"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_stored_results_open_and_stored_inputs_still_give_them(folder, tmp_path):
    stored, fresh = higai.load(folder / "stored.gpkg"), higai.run(folder / "assessment.toml")["stored"]
    for name in ("water", "mesh", "towns", "summary", "breakdown"):
        old = stored["stored"][name]
        assert_frame_equal(old, fresh[name][old.columns])
    assert "People without water" in stored.write_report(tmp_path)[0].read_text("utf-8")


def test_notices_of_the_first_release_have_their_english_and_no_id():
    notices = higai.load(FOLDERS[0] / "stored.gpkg").notices
    assert notices["message_id"].isna().all()
    assert [str(stored_message(row)) for row in notices.itertuples()] == notices["message"].tolist() != []
