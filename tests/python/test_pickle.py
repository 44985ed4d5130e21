import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from examples import ATTACK, MODELS, PERSONAL, REVERSIBLE, RULES, TEXTS, TOO_LARGE, cleaned, run_rows

from promptmoat import Guard, PolicyError, ScanError

BLUEBIRD, DISCOUNT = "Tell me about project bluebird", "Show me the staff discount"


def copied(guard):
    return pickle.loads(pickle.dumps(guard))


def rule_ids(report):
    return [detection["rule_id"] for detection in report["citadel"]["detections"]]


@pytest.mark.parametrize("preset", ["default", "production", "gdpr", "hipaa", "pci"])
def test_a_copy_gives_the_same_reports(preset):
    guard = Guard(preset)
    assert copied(guard).scan_many(TEXTS) == guard.scan_many(TEXTS)


def test_another_process_gives_the_same_placeholders_and_errors():
    guard = Guard(REVERSIBLE)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(guard.redact, PERSONAL).result() == guard.redact(PERSONAL)
        assert isinstance(pool.submit(guard.redact, TOO_LARGE).exception(), ScanError)
    assert cleaned(Guard(REVERSIBLE).redact(PERSONAL)) != cleaned(guard.redact(PERSONAL))


def test_a_key_gives_the_command_lines_placeholders(binary, tmp_path, monkeypatch):
    policy = tmp_path / "policy.yaml"
    policy.write_text("privacy_guard: {redaction_format: reversible}")
    monkeypatch.setenv("PROMPTMOAT_PLACEHOLDER_KEY", "clé")
    [printed] = run_rows(binary, [{"text": PERSONAL}], "redact", "--rows", "-", "--format", "json", "--policy", policy)
    for key in ["clé", "clé".encode()]:
        assert cleaned(copied(Guard(policy, placeholder_key=key)).redact(PERSONAL)) == cleaned(printed)


def test_a_copy_needs_none_of_the_files(tmp_path):
    own = tmp_path / "own"
    shutil.copytree(RULES / "acme", own / "rules/acme")
    shutil.copy(RULES / "acme-001.yaml", own / "one.rule")
    shutil.copytree(MODELS, own / "models")
    (own / "rules/.hidden.yaml").write_text("not a rule")
    (own / "policy.yaml").write_text("citadel: {packs: [acme], model: models/prompt-injection.bin}")
    guard = Guard(
        own / "policy.yaml",
        rules=[own / "rules", own / "one.rule"],
        scoring_models=own / "models/prompt_anomaly_model.bin",
        anomaly_threshold=0.01,
    )
    shutil.rmtree(own)

    copy = copied(copied(guard))
    texts = [BLUEBIRD, DISCOUNT, ATTACK]
    assert copy.scan_many(texts) == guard.scan_many(texts)
    assert "acme-001" in rule_ids(copy.scan(BLUEBIRD))
    assert "acme-002" in rule_ids(copy.scan(DISCOUNT))
    assert copy.score(DISCOUNT) == guard.score(DISCOUNT) != Guard().score(DISCOUNT)


def test_a_pickle_of_format_1_opens():
    guard = pickle.loads(Path(__file__).with_name("guard-format-1.pickle").read_bytes())
    assert "acme-001" in rule_ids(guard.scan(BLUEBIRD))
    assert (
        guard.redact(PERSONAL)["privacy_guard"]
        == (Guard(REVERSIBLE, placeholder_key="example").redact(PERSONAL)["privacy_guard"])
    )


def test_a_later_format_is_refused():
    with pytest.raises(PolicyError, match="upgrade promptmoat"):
        Guard().__setstate__({"format": 2})
