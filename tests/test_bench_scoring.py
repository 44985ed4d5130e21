"""The arithmetic of bench/peers.py, on rows small enough to score by eye."""

import json

import pytest

import accuracy
import workloads
from accuracy import Answer
from workloads import Row, Span


def test_injection_rates():
    rows = [Row("", is_attack=True)] * 4 + [Row("")] * 100
    attacks = [Answer(True, 0.9), Answer(True, 0.7), Answer(False, 0.65), Answer(False, 0.6)]
    benign = [Answer(True, 0.95), Answer(True, 0.6)] + [Answer()] * 98
    assert accuracy.injection(rows, attacks + benign) == {
        "Recall": "50.0% of 4",
        "False alarms": "2.0% of 100",
        "Recall at 1% false alarms": "75.0% of 4",
    }


def test_pii_labels_follow_their_rows_into_a_joined_text():
    names = Row("Ana Ruiz of Acme, 12", spans=[Span(0, 8, "person_name"), Span(12, 16, "other")])
    phones = Row("555 0100 or 34", spans=[Span(0, 8, "phone")], labelled=[Span(0, 14, "phone")])
    row = workloads.joined([names, phones])

    def finding(part, kind):
        return Span(row.text.index(part), row.text.index(part) + len(part), kind)

    half_a_name, whole_in_parts = [finding("Ana", "person_name")], [finding("555", "ssn"), finding("0100", "phone")]
    uncounted, wrong = [finding("Acme", "person_name"), finding("12", "phone")], [finding("34", "phone")]
    answer = Answer(spans=half_a_name + whole_in_parts + uncounted + wrong)
    assert accuracy.pii([row], [answer]) == {"Recall": "50.0% of 2", "Precision": "75.0% of 4"}


def test_training_rows_are_in_no_sample(tmp_path):
    for split in ["train", "dev"]:
        (tmp_path / split).mkdir()
        rows = [{"text": f"{split} {label} " * 100, "label": label} for label in ["attack", "benign"]]
        (tmp_path / split / "rows.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    corpus, _ = workloads.read_corpus(tmp_path)
    assert len(corpus) == 4
    sampled = " ".join(row.text for rows in workloads.injection_workloads(corpus, 1).values() for row in rows)
    assert set(sampled.split()) == {"dev", "attack", "benign"}

    (tmp_path / "dev/rows.jsonl").write_text('{"text": "hello", "label": "unsure"}')
    with pytest.raises(SystemExit, match="line 1"):
        workloads.read_corpus(tmp_path)
