"""The Presidio routes, beside Presidio's own packages."""

import json
import random
import re
from pathlib import Path

import presidio_analyzer
import pytest
from presidio_analyzer.predefined_recognizers import CreditCardRecognizer, IbanRecognizer, UsSsnRecognizer
from presidio_anonymizer import AnonymizerEngine, DeanonymizeEngine
from presidio_anonymizer.entities import OperatorConfig, OperatorResult, RecognizerResult

TEXT = "🌞 Señora's card is 4242 4242 4242 4242, her SSN 536-90-4399 and her IBAN DE89 3704 0044 0532 0130 00."
OPERATORS = [
    {"type": "replace"},
    {"type": "replace", "new_value": "«x»"},
    {"type": "replace", "new_value": ""},
    {"type": "redact"},
    {"type": "keep"},
    {"type": "mask", "masking_char": "é", "chars_to_mask": 2, "from_end": True},
    {"type": "mask", "masking_char": "", "chars_to_mask": 5, "from_end": False},
    {"type": "mask", "masking_char": "*", "chars_to_mask": -1, "from_end": False},
    {"type": "hash", "salt": "0123456789abcdef"},
    {"type": "hash", "salt": "0123456789abcdef", "hash_type": "sha512"},
]


@pytest.fixture(scope="module")
def post(server):
    key = server.key("gdpr")
    return lambda path, body=None: server.call(path, key, body).json


def test_analyze_gives_presidios_fields_names_and_offsets(post):
    recognizers = [CreditCardRecognizer(), UsSsnRecognizer(), IbanRecognizer()]
    theirs = [found.to_dict() for it in recognizers for found in it.analyze(TEXT, it.supported_entities)]
    ours = post("/analyze", {"text": TEXT, "language": "en", "entities": [found["entity_type"] for found in theirs]})
    assert len(theirs) == 3
    for one, other in zip(ours, theirs, strict=True):
        assert set(one) == set(other) - {"recognition_metadata"}
        assert presidio_analyzer.RecognizerResult.from_json(one).equal_indices(RecognizerResult.from_json(other))
        assert one["entity_type"] == other["entity_type"]


def test_an_entity_has_presidios_name_or_is_one_that_presidio_lacks(post):
    sources = Path(presidio_analyzer.__file__).parent.glob("predefined_recognizers/**/*.py")
    theirs = {name for source in sources for name in re.findall(r'"([A-Z_]+)"', source.read_text())}
    ours_alone = {"CARD_EXPIRY", "CVV", "MEDICAL_RECORD_NUMBER", "NATIONAL_ID", "SECRET", "SOCIAL_HANDLE"}
    assert set(post("/supportedentities")) - theirs == ours_alone


def test_anonymize_equals_presidio_on_random_spans_and_operators(post):
    chance = random.Random(1)
    for _ in range(1000):
        text = "".join(chance.choices("aé🌞  ", k=20))
        starts = [chance.randrange(20) for _ in range(chance.randrange(7))]
        results = [
            {
                "entity_type": chance.choice("ABC"),
                "start": start,
                "end": min(start + chance.randint(1, 6), 20),
                "score": chance.choice([0.3, 0.8]),
            }
            for start in starts
        ]
        operators = {entity: chance.choice(OPERATORS) for entity in chance.sample(["A", "B", "DEFAULT"], k=2)}
        body = {"text": text, "analyzer_results": results, "anonymizers": operators}
        configs = {entity: OperatorConfig.from_json(dict(operator)) for entity, operator in operators.items()}
        theirs = AnonymizerEngine().anonymize(text, [*map(RecognizerResult.from_json, results)], configs)
        assert post("/anonymize", body) == json.loads(theirs.to_json()), body


@pytest.mark.parametrize("key", ["k" * 16, "é" * 12, "k" * 32])
def test_presidio_decrypts_what_is_encrypted(post, key):
    results = post("/analyze", {"text": TEXT, "language": "en"})
    anonymizers = {"DEFAULT": {"type": "encrypt", "key": key}}
    encrypted = post("/anonymize", {"text": TEXT, "analyzer_results": results, "anonymizers": anonymizers})
    assert "536-90-4399" not in encrypted["text"]
    items = [*map(OperatorResult.from_json, encrypted["items"])]
    operators = {"DEFAULT": OperatorConfig("decrypt", {"key": key})}
    assert DeanonymizeEngine().deanonymize(encrypted["text"], items, operators).text == TEXT
