import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, check_estimator

from surrogate_ws import InputError, surrogates
from tests.surrogates.samples import points, smooth

QUICK = [
    surrogates.AdditiveSpline(pairs=1),
    surrogates.Boosting(trees=20),
    surrogates.Forest(trees=5),
    surrogates.HybridSpline(spline_input=0, knots=1),
    surrogates.Kriging(max_iterations=5),
    surrogates.Polynomial(),
    surrogates.SmtKriging(components=1),
    surrogates.SmtTensorSpline(),
]
# These checks fit 5 or 10 inputs, and a tensor-product spline takes at most 4.
TOO_WIDE_FOR_RMTB = (
    "check_dtype_object",
    "check_estimators_dtypes",
    "check_regressor_data_not_an_array",
    "check_regressors_int",
    "check_regressors_train",
)


@pytest.mark.filterwarnings("ignore:.*does not inherit from", "ignore:Skipping check")
@pytest.mark.parametrize("estimator", QUICK, ids=lambda each: type(each).__name__)
def test_an_estimator_passes_scikit_learns_checks(estimator):
    excused = TOO_WIDE_FOR_RMTB if isinstance(estimator, surrogates.SmtTensorSpline) else ()
    results = check_estimator(estimator, expected_failed_checks=dict.fromkeys(excused, "too many inputs"))
    assert all("at most 4" in str(each["exception"]) for each in results if each["status"] == "xfail")


@pytest.mark.parametrize(
    "X",
    [[1, 2], [[1], [np.nan]], [[1j], [2]], [["a"], ["b"]], [[{}], [1]], [[1], [1, 2]], csr_array(np.eye(2))],
)
def test_unusable_points_are_an_input_error(X):
    with pytest.raises(InputError, match="X"):
        surrogates.Polynomial().fit(X, [1, 2])


def test_kriging_gives_its_standard_deviation_with_the_mean():
    X = points(40)
    model = surrogates.Kriging().fit(X[:30], smooth(X[:30]))
    np.testing.assert_array_equal(model.predict(X, return_std=True), [model.predict(X), model.predict_std(X)])


def test_the_released_names_give_the_same_results():
    X = points(30)
    model = surrogates.Kriging().fit(X, y := smooth(X))
    np.testing.assert_array_equal(model.cross_predict(X, y), model.cross_val_predict(X, y))
    assert model.successor().start is model.warm_clone().start is model.hyperparameters_


@pytest.mark.parametrize(
    "estimator", [surrogates.Polynomial(), surrogates.Kriging(max_iterations=2)], ids=repr
)
def test_column_names_are_checked_as_scikit_learn_checks_them(estimator):
    check_dataframe_column_names_consistency(type(estimator).__name__, estimator)


def test_columns_in_another_order_are_refused():
    frame = pd.DataFrame(points(20, 2), columns=["a", "b"])
    model = surrogates.Polynomial().fit(frame, 10 * frame.a + frame.b)
    with pytest.raises(InputError, match="Pass the columns a, b, in that order"):
        model.predict(pd.DataFrame({"b": [0], "a": [1]}))
    assert model.predict([[1, 0]]) == pytest.approx(10)
    assert not hasattr(model.fit(frame.to_numpy(), frame.a), "feature_names_in_")
