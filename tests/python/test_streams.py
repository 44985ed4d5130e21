import pickle
import random

import pytest
from examples import CARD, EMAIL, PERSONAL, REVERSIBLE, cleaned, values

from promptmoat import Guard, Vault

GUARD = Guard(REVERSIBLE)
WITH_SURROGATES = f"\ud83c\udf1e {EMAIL} \ud83c \udf1e\ud83c\udf1e card {CARD} \ud83c"


def cuts(text):
    """The text whole, by characters, and in seeded random chunks, some of them empty."""
    chance = random.Random(1)
    yield [text]
    yield list(text)
    for _ in range(20):
        ends = sorted(chance.choices(range(len(text)), k=8))
        yield [text[start:end] for start, end in zip([0, *ends], [*ends, None], strict=True)]


def through(stream, chunks):
    return "".join(map(stream.push, chunks)) + stream.finish()


@pytest.mark.parametrize("text", [PERSONAL, WITH_SURROGATES], ids=["plain", "surrogates"])
def test_streamed_redaction_equals_whole(text):
    whole = GUARD.redact(text, "assistant")["privacy_guard"]
    for chunks in cuts(text):
        redactor = GUARD.redact_stream()
        assert through(redactor, chunks) == whole["cleaned_text"]
        assert redactor.redactions == whole["redactions"]
        assert values(text, redactor.redactions) == [EMAIL, CARD]


def test_streamed_restoring_equals_whole():
    vault = Vault()
    redacted = cleaned(GUARD.redact(PERSONAL, vault=vault))
    assert EMAIL not in redacted
    assert GUARD.restore(redacted, vault) == PERSONAL
    for chunks in cuts(f"{redacted}\ud83c\udf1e [EMAIL_\ud83c"):
        assert through(GUARD.restore_stream(vault), chunks) == f"{PERSONAL}🌞 [EMAIL_\ufffd"


def test_only_input_fills_a_vault():
    vault, reply, prompt = Vault(), GUARD.redact_stream(), GUARD.redact_stream("user")
    redacted = cleaned(GUARD.redact(PERSONAL, "assistant", vault=vault))
    assert through(reply, PERSONAL) == through(prompt, PERSONAL) == redacted
    assert GUARD.restore(redacted, vault) == GUARD.restore(redacted, reply.vault) == redacted
    assert GUARD.restore(redacted, prompt.vault) == PERSONAL


def test_a_stream_tells_the_policys_action():
    redactor = Guard({"privacy_guard": {"actions": {"on_output": "block"}}}).redact_stream()
    assert redactor.action == "allow"
    assert through(redactor, EMAIL) == "[EMAIL_REDACTED]"
    assert redactor.action == "block"


def test_a_vault_gives_nothing_away():
    vault = Vault()
    GUARD.redact(PERSONAL, vault=vault)
    assert len(vault) == 2
    assert EMAIL not in repr([vault, vars(vault)])
    with pytest.raises(TypeError):
        pickle.dumps(vault)
