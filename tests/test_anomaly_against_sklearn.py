"""Repeats the anomaly model's PCA and one-class SVM in scikit-learn, on the same features."""

import json
import random
import subprocess

import numpy as np
import pytest
from sklearn import decomposition, svm


@pytest.fixture(scope="module", params=["prompt_anomaly_model", "response_anomaly_model"])
def workings(request, binary, tmp_path_factory):
    """Trains on invented words with the long-tailed frequencies of real text."""
    folder = tmp_path_factory.mktemp("anomaly")
    chance = random.Random(0)
    words = ["".join(chance.choices("abcdefghiklmnoprstu", k=5)) for _ in range(2000)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    texts = (" ".join(chance.choices(words, weights, k=chance.randint(5, 30))) for _ in range(1500))
    (folder / "rows.jsonl").write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
    files = [folder / "rows.jsonl", "--out", folder / "model", "--workings", folder / "workings.json"]
    subprocess.run([binary, "train", request.param, *files], check=True, capture_output=True)
    return json.loads((folder / "workings.json").read_text())


def test_components_equal_those_of_an_exact_pca(workings):
    rows = np.zeros((len(workings["tf_idf"]), workings["features"]))
    for row, pairs in zip(rows, workings["tf_idf"], strict=True):
        for feature, value in pairs:
            row[feature] = value
    ours = np.array(workings["components"])
    theirs = decomposition.PCA(ours.shape[1], svd_solver="full").fit(rows).transform(rows[: len(ours)])
    # An axis may point either way.
    np.testing.assert_allclose(ours * np.sign((ours * theirs).sum(axis=0)), theirs, atol=1e-4)


def test_scores_equal_those_of_a_one_class_svm(workings):
    rows = np.array(workings["svm_rows"])
    fitted = svm.OneClassSVM(gamma=workings["gamma"], nu=workings["nu"], tol=1e-6).fit(rows)
    # scikit-learn's weights add up to nu times the rows, and ours to 1. Our zero is the calibrated cut.
    densities = fitted.score_samples(workings["calibration_rows"]) / (workings["nu"] * len(rows))
    cut = np.sort(densities)[round(0.01 * (len(densities) + 1)) - 1]
    np.testing.assert_allclose(workings["calibration_scores"], densities - cut, atol=1e-4)
