"""What became of each log's tests, layers and water readings."""

import numpy as np

from higai.ground.boreholes.log import Log
from higai.ground.boreholes.profile import Profile
from higai.ground.boreholes.survey import Survey
from higai.hazard.soil import DEEPEST_M
from higai_layers.accounts import Fate
from higai_layers.messages import Message
from higai_layers.notices import Notices


def claim_log(log: Log, fate: Fate) -> None:
    """For a log that has no PL."""
    entries = log.entries
    for names in (entries.layers, entries.tests, entries.water_levels):
        entries.account.add(fate, names)


def claim_profile(profile: Profile, notices: Notices) -> None:
    """What some slice draws on is used. The rest lies below the slices, or repeats a depth."""
    log = profile.log
    entries = log.entries
    account = entries.account
    account.add(Fate.USED, entries.water_levels)

    layer_is_used = np.isin(np.arange(len(entries.layers)), profile.layer)
    layer_is_below = np.arange(len(entries.layers)) > profile.layer[-1]
    account.add(Fate.USED, entries.layers[layer_is_used])
    account.add(Fate.OUTSIDE, entries.layers[layer_is_below])
    account.add(Fate.REPEATED, entries.layers[~layer_is_used & ~layer_is_below])

    test_is_used = np.isin(np.arange(len(entries.tests)), profile.test)
    test_is_below = log.test_depth_m > profile.bottom_m[-1]
    account.add(Fate.USED, entries.tests[test_is_used])
    account.add(Fate.OUTSIDE, entries.tests[~test_is_used & test_is_below])
    account.add(Fate.REPEATED, entries.tests[~test_is_used & ~test_is_below])

    lost = entries.tests[~test_is_used & (log.test_depth_m < DEEPEST_M)]
    message = Message(
        "borehole.tests_unused", "Tests that lie below the last layer, or at the depth of another, were left out."
    )
    notices.add(log.name, "skipped", message, warning=True, count=len(lost), examples=lost)


def claim_survey(survey: Survey, notices: Notices) -> None:
    for index, log in enumerate(survey.logs):
        if index in survey.faults:
            claim_log(log, Fate.UNASSESSED)
        elif np.isfinite(survey.pga_gal[index]):
            claim_profile(survey.profiles[index], notices)
        elif np.isnan(log.lon + log.lat):
            claim_log(log, Fate.NO_POSITION)
        else:
            claim_log(log, Fate.OUTSIDE)
