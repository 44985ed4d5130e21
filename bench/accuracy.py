"""Scores a tool's answers against the labels of a sample."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from workloads import Row, Span

# A span of this type is neither wanted nor wrong to find.
UNCOUNTED = "other"


@dataclass
class Answer:
    is_attack: bool = False
    risk: float = 0.0
    spans: list[Span] = field(default_factory=list)


def injection(rows: Sequence[Row], answers: Sequence[Answer]) -> dict[str, str]:
    pairs = list(zip(rows, answers, strict=True))
    attacks, benign = ([answer for row, answer in pairs if row.is_attack == wanted] for wanted in (True, False))
    risks = sorted((answer.risk for answer in benign), reverse=True)
    return {
        "Recall": share(answer.is_attack for answer in attacks),
        "False alarms": share(answer.is_attack for answer in benign),
        "Recall at 1% false alarms": share(
            answer.risk > risks[len(risks) // 100] for answer in attacks if len(risks) >= 100
        ),
    }


def pii(rows: Sequence[Row], answers: Sequence[Answer]) -> dict[str, str]:
    """A value is found if findings of any type cover 90% of its letters and digits.

    A finding is right if it touches a value, and wrong if it touches no span where its type is labelled.
    """
    found, right = [], []
    for row, answer in zip(rows, answers, strict=True):
        values = [span for span in row.spans if span.type != UNCOUNTED]
        covered, in_values, in_spans = indices(answer.spans), indices(values), indices(row.spans)
        for value in values:
            letters = {at for at in indices([value]) if row.text[at].isalnum()} or indices([value])
            found.append(10 * len(letters & covered) >= 9 * len(letters))
        for finding in set(answer.spans):
            place = indices([finding])
            if place & in_values:
                right.append(True)
            elif not place & in_spans and is_labelled(row, finding):
                right.append(False)
    return {"Recall": share(found), "Precision": share(right)}


def is_labelled(row: Row, finding: Span) -> bool:
    return any(kind == finding.type and start <= finding.start < end for start, end, kind in row.labelled)


def indices(spans: Iterable[Span]) -> set[int]:
    return {at for span in spans for at in range(span.start, span.end)}


def share(outcomes: Iterable[bool]) -> str:
    counted = list(outcomes)
    return f"{sum(counted) / len(counted):.1%} of {len(counted):,}" if counted else "-"
