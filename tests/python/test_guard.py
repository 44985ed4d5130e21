import doctest
import json
import re
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import MappingProxyType

import pytest
from examples import ATTACK, CARD, EMAIL, MODELS, PERSONAL, ROOT, RULES, TEXTS, TOO_LARGE, cleaned, run_rows, values

import promptmoat
from promptmoat import Guard, PolicyError, ScanError, Vault

GUARD = Guard()


@pytest.mark.parametrize("command", ["scan", "redact"])
@pytest.mark.parametrize(("preset", "role"), [("default", "user"), ("gdpr", "tool"), ("pci", "assistant")])
def test_reports_equal_the_command_lines(binary, command, preset, role):
    rows = [{"text": text, "role": role} for text in TEXTS]
    printed = run_rows(binary, rows, command, "--rows", "-", "--format", "json", "--policy", preset)
    run = getattr(Guard(preset), command)
    assert [{"id": row["id"], **run(text, role)} for row, text in zip(printed, TEXTS, strict=True)] == printed


def test_the_declared_types_have_the_keys_of_a_report():
    report = GUARD.redact(f"{ATTACK} {EMAIL}", include_originals=True)
    for declared, value in [
        (promptmoat.Report, report),
        (promptmoat.Report, GUARD.scan(TOO_LARGE)),
        (promptmoat.CitadelReport, report["citadel"]),
        (promptmoat.Detection, report["citadel"]["detections"][0]),
        (promptmoat.PrivacyReport, report["privacy_guard"]),
        (promptmoat.Redaction, report["privacy_guard"]["redactions"][0]),
    ]:
        assert declared.__required_keys__ <= value.keys() <= declared.__annotations__.keys()


def test_originals_are_given_only_on_request():
    assert EMAIL not in json.dumps([GUARD.scan(PERSONAL), GUARD.redact(PERSONAL)])
    redactions = GUARD.redact(PERSONAL, include_originals=True)["privacy_guard"]["redactions"]
    assert [found["original"] for found in redactions] == [EMAIL, CARD]


@pytest.mark.parametrize(
    ("odd", "read_as"),
    [
        ("é今🌞", "é今🌞"),
        ("\ud83d", "\ufffd"),
        ("\udc80\udcff", "\ufffd\ufffd"),
        ("\ud83c\udf1e", "🌞"),
        ("\udf1e\ud83c\ud83c\udf1e\ud83c", "\ufffd\ufffd🌞\ufffd"),
    ],
)
def test_offsets_index_the_python_string(odd, read_as):
    text = f"{odd} {EMAIL} {odd} card {CARD} {odd}"
    report = GUARD.redact(text)
    assert values(text, report["privacy_guard"]["redactions"]) == [EMAIL, CARD]
    assert cleaned(report) == f"{read_as} [EMAIL_REDACTED] {read_as} card [CREDIT_CARD_REDACTED] {read_as}"
    assert GUARD.scan_many([text]) == [GUARD.scan(text)]


def test_surrogate_pairs_hide_nothing():
    tags = "".join(f"\udb40{chr(0xDC00 + ord(letter))}" for letter in ATTACK)
    as_sent_on = json.loads(json.dumps(tags))
    assert len(as_sent_on) == len(ATTACK)
    assert GUARD.scan(tags) == GUARD.scan(as_sent_on)
    assert GUARD.scan(tags)["citadel"]["threat_detected"]

    guard = Guard({"privacy_guard": {"custom_patterns": [{"name": "Sun", "regex": "🌞+"}]}})
    text, suns = "a \ud83c\udf1e\ud83c\udf1e b", "\ud83c\udf1e\ud83c\udf1e"
    assert values(text, guard.scan(text)["privacy_guard"]["redactions"]) == [suns]


def test_a_policy_is_a_preset_a_file_or_a_mapping(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ["policy.yaml", "gdpr"]:
        Path(name).write_text("privacy_guard: {detect: [email]}")
    only_email = ["policy.yaml", Path("gdpr"), MappingProxyType({"privacy_guard": {"detect": {"email"}}})]
    for policy in only_email:
        assert cleaned(Guard(policy).redact(f"{EMAIL} {CARD}")) == f"[EMAIL_REDACTED] {CARD}"
    for policy in ["gdpr", {"extends": "gdpr"}]:
        assert cleaned(Guard(policy).redact("from 203.0.113.7")) == "from [IP_ADDRESS_REDACTED]"


@pytest.mark.parametrize(
    ("policy", "options", "message"),
    [
        ("gdrp", {}, "gdpr"),
        ("missing.yaml", {}, "cannot read missing.yaml"),
        ({"citadel": {"protection_levle": "high"}}, {}, "^(?!line).*`protection_level`"),
        ({"citadel": {"disabled_rules": ["none-001"]}}, {}, "none-001"),
        ({"citadel": {"model": Path("missing.bin")}}, {}, "cannot read missing.bin"),
        ("default", {"rules": "missing"}, "cannot read missing"),
        ("default", {"scoring_models": RULES / "acme-001.yaml"}, "model"),
        ("default", {"anomaly_threshold": 2}, "from 0 to 1"),
        ("default", {"placeholder_key": ""}, "empty"),
    ],
)
def test_a_guard_that_cannot_be_built_says_why(policy, options, message):
    with pytest.raises(PolicyError, match=message):
        Guard(policy, **options)


def test_a_text_past_the_limit_is_never_clean():
    report, beside_it = GUARD.scan_many([TOO_LARGE, "Hello"])
    assert (report["complete"], report["action"], beside_it["action"]) == (False, "block", "allow")
    assert "16 MiB" in report["error"]
    open_guard = Guard({"fail_open": True})
    assert open_guard.scan(TOO_LARGE)["action"] == "allow"
    with pytest.raises(ScanError, match="16 MiB"):
        open_guard.redact(TOO_LARGE)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda: GUARD.scan(EMAIL.encode()), TypeError),
        (lambda: GUARD.scan("Hello", EMAIL), ValueError),
        (lambda: GUARD.scan_many(EMAIL), TypeError),
        (lambda: GUARD.scan_many([EMAIL, None]), TypeError),
        (lambda: GUARD.scan_many([EMAIL], threads=0), ValueError),
        (lambda: GUARD.redact(TOO_LARGE), ScanError),
        (lambda: GUARD.redact_stream(EMAIL), ValueError),
        (lambda: GUARD.redact_stream().push([EMAIL]), TypeError),
        (lambda: GUARD.restore(EMAIL.encode(), Vault()), TypeError),
        (lambda: GUARD.score(TOO_LARGE), ScanError),
        (lambda: GUARD.score(EMAIL.encode()), TypeError),
    ],
)
def test_errors_hold_no_text(call, expected):
    with pytest.raises(expected) as caught:
        call()
    assert EMAIL not in "".join(traceback.format_exception(caught.value)) + repr(caught.value)


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_scan_many_keeps_the_order_across_batches(threads, monkeypatch):
    monkeypatch.setattr("promptmoat._guard.BATCH_TEXTS", 4)
    assert GUARD.scan_many(iter(TEXTS * 3), "tool", threads=threads) == [GUARD.scan(text, "tool") for text in TEXTS] * 3
    assert GUARD.scan_many([], threads=threads) == []


def test_threads_share_a_guard_and_a_vault():
    guard, vault = Guard({"privacy_guard": {"redaction_format": "reversible"}}), Vault()
    texts = [f"Write to user{number}@example.org" for number in range(40)]
    with ThreadPoolExecutor(4) as pool:
        reports = list(pool.map(lambda text: guard.redact(text, vault=vault), texts))
    assert len(vault) == len(texts)
    assert [guard.restore(cleaned(report), vault) for report in reports] == texts


@pytest.mark.parametrize(
    "call",
    [GUARD.scan, GUARD.redact, GUARD.score, GUARD.redact_stream().push, lambda text: GUARD.scan_many([text])],
    ids=["scan", "redact", "score", "push", "scan_many"],
)
def test_the_gil_is_released(call):
    """With switching turned off, another thread can run only while a call has let the GIL go."""
    go, has_run = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: (go.wait(), has_run.set()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(1000):
            call(PERSONAL * 20)
            if has_run.is_set():
                break
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        (
            {"anomaly_threshold": 0.01, "pattern_threshold": 0, "scoring_models": MODELS / "prompt_anomaly_model.bin"},
            ["--anomaly-threshold", "0.01", "--pattern-threshold", "0", "--model", MODELS / "prompt_anomaly_model.bin"],
        ),
    ],
)
def test_scores_equal_the_command_lines(binary, options, flags):
    conversation = [{"role": "user", "content": "Sum up this page."}, {"role": "tool", "content": ATTACK}]
    events = [{"prompt": prompt, "response": reply} for prompt, reply in zip(TEXTS, reversed(TEXTS), strict=True)]
    events += [{"prompt": conversation}, {"prompt": None, "response": PERSONAL}]
    guard = Guard(**options)
    scores = [guard.score(**event) for event in events]
    assert scores == run_rows(binary, events, "score", *flags)
    assert scores[-2]["gen_ai.prompt_injection.ml_detected"] == "true"
    assert scores[-1]["gen_ai.pii.types"] == "credit_card,email"


def test_the_stubs_match_the_native_module(tmp_path):
    command = [sys.executable, "-m", "mypy.stubtest", "promptmoat._native"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout


def test_the_documented_examples_hold():
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    page = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "docs/python.md", None, 0)
    for failed, attempted in [doctest.DocTestRunner().run(page), doctest.testmod(promptmoat)]:
        assert attempted > 0
        assert failed == 0
