"""The trials' patients, as the sampler takes them."""

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.late_onset import followed_shares
from dosefind_gui.methods.overall_mtd.ordinal.sampler import groups_of
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.distinct import row_keys
from dosefind_gui.trial.batch import TrialBatch


def distinct_data_sets(design: Design, trials: TrialBatch) -> tuple[Floats, Ints, Ints]:
    """Return the distinct data sets' groups (sets, groups, 4), a seed for each, and which of them each trial has.

    Neither groups nor seeds depend on the order of the patients, or on the other trials.
    """
    x = design.doses.model_x
    columns = design.outcome.level_counts[0] + 1
    followed = followed_shares(design.method.traits.late_onset_window, trials)
    levels = trials.observed[:, :, 0]
    keys = row_keys(trials.dose, np.nan_to_num(followed), levels) * ~np.isnan(followed)
    seeds, firsts, which = np.unique(keys.sum(axis=1), return_index=True, return_inverse=True)
    places = firsts[:, None], keys[firsts].argsort(axis=1)
    doses = trials.dose[places]
    levels = levels[places]
    followed = followed[places]

    is_whole = followed == 1
    counts = np.zeros((len(firsts), len(x), columns))
    np.add.at(counts, (np.nonzero(is_whole)[0], doses[is_whole], levels[is_whole]), 1)
    in_part = followed < 1
    pending = np.stack([x[doses], levels, np.nan_to_num(followed), in_part], axis=-1)[:, in_part.any(axis=0)]
    return np.concatenate([groups_of(x, counts), pending], axis=1), seeds, which
