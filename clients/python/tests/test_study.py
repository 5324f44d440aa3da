from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment, linprog
from scipy.spatial.distance import cdist

from matchproof import match_study

LALONDE = Path(__file__).parents[4] / "shared/cases/public/lalonde.csv"
COVARIATES = ["age", "income", "region"]


@pytest.fixture
def units(random):
    count = 60
    frame = pd.DataFrame({"treat": np.arange(count) % 4 == 0}, index=np.arange(count) + 100)
    frame["age"] = random.integers(20, 60, count) + 8 * frame["treat"]
    frame["income"] = 1e4 * random.random(count) + 300 * frame["age"]
    frame["region"] = random.permutation(np.resize(["north", "south", "west"], count))
    return frame


def distances(frame):
    values = pd.get_dummies(frame[COVARIATES], drop_first=True).to_numpy(float)
    groups = values[frame["treat"]], values[~frame["treat"]]
    pooled = sum((len(group) - 1) * np.cov(group.T) for group in groups) / (len(values) - 2)
    return cdist(*groups, "mahalanobis", VI=np.linalg.inv(pooled))


@pytest.mark.parametrize("ratio", [1, 2])
def test_the_total_is_the_least_mahalanobis_distance_and_the_balance_is_that_of_the_sets(
    either_way, units, ratio
):
    study, costs = (
        match_study(units, "treat", COVARIATES, ratio=ratio),
        distances(units).repeat(ratio, axis=0),
    )
    assert study.total == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert (study.unmatched, study.short, set(study.frame["set"].value_counts())) == ([], [], {1 + ratio})
    assert study.frame.groupby("treat")["weight"].sum().tolist() == [15, 15]
    spread = np.sqrt(units.groupby("treat")["age"].var().mean())
    differences = [
        frame.groupby("treat")["age"].mean().diff().iloc[1] / spread for frame in (units, study.frame)
    ]
    assert study.balance.loc["age"].tolist() == pytest.approx(differences)
    assert sorted(study.balance.index) == ["age", "income", "region=north", "region=south", "region=west"]


def test_a_full_matching_is_the_least_cover_of_all_units(units):
    study, costs = match_study(units, "treat", COVARIATES, ratio="full"), distances(units)
    covers = np.vstack((np.kron(np.eye(15), np.ones(45)), np.kron(np.ones(15), np.eye(45))))
    assert study.total == pytest.approx(linprog(costs.ravel(), A_ub=-covers, b_ub=-np.ones(60)).fun)
    sets = study.frame.groupby(["set", "treat"])["weight"].agg(["size", "sum"]).unstack()
    assert (len(study.frame), set(sets["size"].min(axis=1))) == (60, {1})
    assert sets["sum"][False].tolist() == pytest.approx(sets["sum"][True].tolist())


def test_units_that_are_alike_still_make_sets_with_one_centre():
    frame = pd.DataFrame({"treat": [1, 1, 1, 0, 0, 0, 1, 0], "x": [0, 0, 0, 0, 0, 0, 5, 6]})
    sets = match_study(frame, "treat", "x", ratio="full").frame.groupby(["set", "treat"]).size().unstack()
    assert (sets.sum().sum(), set(sets.min(axis=1))) == (8, {1})


@pytest.mark.parametrize("ratio", [1, 2, "full"])
def test_rules_hold_and_those_who_cannot_be_matched_are_listed(either_way, units, ratio):
    units["site"] = "main"
    units.loc[[100, 104, 105, 101], "site"] = ["far", "small", "small", "idle"]
    units.loc[105, "age"] = units.loc[104, "age"]
    study = match_study(units, "treat", COVARIATES, same=["site"], within={"age": 25}, ratio=ratio)
    assert (study.unmatched, study.short) == (
        [100, 101] if ratio == "full" else [100],
        [104] if ratio == 2 else [],
    )
    assert "unmatched" in repr(study)
    for _, members in study.frame.groupby("set"):
        ages = [members["age"][members["treat"] == arm].to_numpy() for arm in (True, False)]
        assert (members["site"].nunique(), np.abs(np.subtract.outer(*ages)).max() <= 25) == (1, True)


@pytest.mark.parametrize(
    ("column", "options", "message"),
    [
        (
            lambda frame: frame["age"].where(frame.index != 107),
            {},
            "'extra' has no finite value for 1 .* 107",
        ),
        (lambda frame: 3, {}, "'extra' is constant"),
        (lambda frame: frame["age"] - 2 * frame["income"], {}, "singular: the covariate 'extra'"),
        (lambda frame: 2 * frame["treat"], {}, "singular: the covariate 'extra'"),
        (lambda frame: frame["income"].astype(str), {}, "'extra' has 60 categories"),
        (lambda frame: frame["age"] % 3, {"treatment": "age", "covariates": "extra"}, "'age' must be 1"),
        (lambda frame: frame["age"] % 3, {"within": {"region": 1}}, "'region' has categories"),
        (lambda frame: frame["age"] % 3, {"same": "sex"}, "one column 'sex'"),
        (lambda frame: frame["age"] % 3, {"ratio": 0}, "ratio"),
    ],
)
def test_an_error_names_its_column(units, column, options, message):
    with pytest.raises(ValueError, match=message):
        match_study(
            units.assign(extra=column),
            **{"treatment": "treat", "covariates": [*COVARIATES, "extra"], **options},
        )


def test_a_column_of_the_users_is_never_overwritten(units):
    with pytest.raises(ValueError, match="'weight'"):
        match_study(units.assign(weight=70), "treat", COVARIATES)


def test_the_plot_has_a_point_before_and_after_for_each_covariate(units):
    study = match_study(units, "treat", COVARIATES)
    drawn = [call.args[0].tolist() for call in study.plot(Mock()).scatter.call_args_list]
    assert drawn == study.balance.T.to_numpy().tolist()


@pytest.mark.parametrize(
    ("more", "options", "total"),
    [
        ([], {}, 125.893126),
        ([], {"same": "nodegree"}, 126.360070),
        ([], {"ratio": 2}, 454.159670),
        ([], {"ratio": "full"}, 450.278341),
        (["race"], {"same": "married"}, 306.401462),
        (["race"], {"ratio": "full"}, 704.574350),
    ],
)
def test_the_lalonde_data_gives_its_known_totals(more, options, total):
    if not LALONDE.exists():
        pytest.skip("../shared/cases is absent.")
    covariates = ["age", "educ", "married", "nodegree", "re74", "re75", *more]
    study = match_study(pd.read_csv(LALONDE), "treat", covariates, **options)
    assert study.total == pytest.approx(total, abs=1e-6)


@pytest.mark.parametrize(("most", "unmatched"), [(pd.Timedelta(hours=36), [0]), (1.5, [0]), (2, [])])
def test_a_caliper_on_a_time_is_in_days_or_a_timedelta(most, unmatched):
    days = pd.to_datetime(["2020-01-01", "2020-01-03", "2020-01-09"])
    frame = pd.DataFrame({"treat": [1, 0, 0], "age": [30, 31, 40], "day": days})
    assert match_study(frame, "treat", ["age"], within={"day": most}).unmatched == unmatched
