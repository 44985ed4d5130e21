"""Trains the scorer's three built-in models, and prints the figures in docs/scoring-models.md.

Usage: python scripts/train_scoring_models.py BINARY CORPUS [pii] [anomaly] [banking]

CORPUS holds pii/ and injection/, each with train/ and dev/ folders of JSON Lines. Rebuild to embed the new models.
"""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Row = dict[str, Any]

MODELS = Path(__file__).resolve().parent.parent / "crates/promptmoat/models"
NOT_IN_DEFAULT_POLICY = {"person_name", "ip_address"}
PADDED_ROWS = 3000


class Trainer:
    def __init__(self, binary: str, corpus: Path, scratch: Path) -> None:
        self.binary, self.corpus, self.scratch = binary, corpus, scratch

    def pii(self) -> None:
        rows, model = self.read("pii/train"), MODELS / "pii_detection_model.bin"
        rows += self.padded(rows)
        self.run("train", "pii", self.write("pii", rows), "--policy", "default", "--policy", "gdpr", "--out", model)
        dev = self.read("pii/dev")
        for policy, ignored in [("default", NOT_IN_DEFAULT_POLICY), ("gdpr", set())]:
            truth = [any(span["type"] not in ignored | {"other"} for span in row["spans"]) for row in dev]
            events = self.score(dev, "response", "--model", model, "--policy", policy)
            print(policy, "forest:", f1(truth, [event["gen_ai.pii.ml_detected"] == "true" for event in events]))
            print(policy, "any finding:", f1(truth, [event["gen_ai.pii.types"] != "" for event in events]))

    def padded(self, rows: list[Row]) -> list[Row]:
        """Rows set inside long replies. In the corpus alone, a long text with one finding is rarely personal."""
        replies = self.injection("train", "benign", "assistant")
        events = self.score(replies, "response", "--policy", "gdpr")
        clean = [row["text"] for row, event in zip(replies, events, strict=True) if not event["gen_ai.pii.types"]]
        chance = random.Random(0)
        return [
            {**row, "text": "\n\n".join([chance.choice(clean), row["text"], chance.choice(clean)])}
            for row in chance.sample(rows, PADDED_ROWS)
        ]

    def anomaly(self) -> None:
        attacks = self.injection("dev", "attack", "user")
        for side, role in [("prompt", "user"), ("response", "assistant")]:
            model, normal = MODELS / f"{side}_anomaly_model.bin", self.injection("dev", "benign", role)
            self.fit(side, self.injection("train", "benign", role), normal, attacks if role == "user" else [], model)
            for name, rows in [("normal", normal), ("attacks", attacks)][: 2 if role == "user" else 1]:
                flags = [event[f"gen_ai.{side}.is_anomaly"] for event in self.score(rows, side, "--model", model)]
                print(f"{side}, model or patterns: {flags.count('true') / len(flags):.1%} of {len(flags)} {name}")

    def banking(self) -> None:
        train, dev = (self.injection(split, "benign", "user") for split in ["train", "dev"])
        fitted, normal = ([row for row in rows if row["source"] == "banking77"] for rows in [train, dev])
        for name, others in [
            ("other domains", [row for row in dev if row["source"] != "banking77"]),
            ("clinc150 alone", [row for row in dev if row["source"] == "clinc150"]),
            ("attacks", self.injection("dev", "attack", "user")),
        ]:
            print("banking77 against", name, flush=True)
            self.fit("prompt", fitted, normal, others, self.scratch / "banking.bin")

    def fit(self, side: str, rows: list[Row], normal: list[Row], anomalous: list[Row], model: Path) -> None:
        files: list[str | Path] = [self.write("rows", rows), "--validate", self.write("normal", normal)]
        self.run("train", f"{side}_anomaly_model", *files, "--anomalous", self.write("odd", anomalous), "--out", model)

    def score(self, rows: list[Row], side: str, *options: str | Path) -> list[Row]:
        output = self.run("score", self.write("events", ({side: row["text"]} for row in rows)), *options)
        return [json.loads(line) for line in output.splitlines()]

    def injection(self, split: str, label: str, role: str) -> list[Row]:
        return [row for row in self.read(f"injection/{split}") if (row["label"], row["role"]) == (label, role)]

    def read(self, folder: str) -> list[Row]:
        files = sorted((self.corpus / folder).glob("*.jsonl"))
        return [json.loads(line) for file in files for line in file.read_bytes().splitlines()]

    def write(self, name: str, rows: Iterable[Row]) -> Path:
        path = self.scratch / f"{name}.jsonl"
        path.write_text("".join(json.dumps(row) + "\n" for row in rows))
        return path

    def run(self, *arguments: str | Path) -> bytes:
        return subprocess.run([self.binary, *arguments], check=True, stdout=subprocess.PIPE).stdout


def f1(truth: list[bool], found: list[bool]) -> str:
    caught = sum(a and b for a, b in zip(truth, found, strict=True))
    both = 2 * caught / (sum(truth) + sum(found))
    return f"precision {caught / sum(found):.3f}, recall {caught / sum(truth):.3f}, F1 {both:.3f} of {len(truth)} rows"


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        trainer = Trainer(sys.argv[1], Path(sys.argv[2]), Path(folder))
        for part in sys.argv[3:] or ["anomaly", "pii", "banking"]:
            {"pii": trainer.pii, "anomaly": trainer.anomaly, "banking": trainer.banking}[part]()
