"""The shape of a report, which is that of the command line's and the HTTP API's JSON."""

from typing import Any, Literal, NotRequired, TypedDict

Role = Literal["user", "tool", "tool_definition", "assistant", "system"]
Action = Literal["allow", "flag", "warn", "redact", "block"]
Severity = Literal["info", "low", "medium", "high", "critical"]


class Detection(TypedDict):
    """One rule that a text set off, with its explanation."""

    rule_id: str
    name: str
    layer: Literal["pattern", "structural", "semantic", "behavioral"]
    threat_type: str
    severity: Severity
    confidence: float
    matches: int
    mitre_attack: list[str]
    risk_explanation: str
    remediation_advice: str
    docs_url: str


class CitadelReport(TypedDict):
    """The verdict on attacks. `confidence` is there for clean text too, and ranks texts by risk."""

    threat_detected: bool
    threat_type: str | None
    confidence: float
    severity: Severity | None
    action: Literal["allowed", "flagged", "warned", "blocked"]
    message: str | None
    indicators: list[str]
    detections: list[Detection]


class Redaction(TypedDict):
    """One value, at `text[position : position + length]`, and the placeholder that stands in for it."""

    type: str
    position: int
    length: int
    redacted: str
    confidence: float
    original: NotRequired[str]


class PrivacyReport(TypedDict):
    """The personal data in a text. Only `Guard.redact` gives `cleaned_text`."""

    pii_detected: bool
    redactions: list[Redaction]
    cleaned_text: NotRequired[str]


class Report(TypedDict):
    """All that a scan found, and what to do with the text. `error` is there when `complete` is false."""

    action: Action
    complete: bool
    error: NotRequired[str]
    sha256: str
    citadel: CitadelReport
    privacy_guard: PrivacyReport


class TextReport(Report):
    """The report on one text of a conversation, whose JSON Pointer is `id`."""

    id: str


class LocatedRedaction(Redaction):
    """A value in the text of a conversation whose JSON Pointer is `id`."""

    id: str


class ConversationPrivacyReport(TypedDict):
    """The personal data in a conversation. Only `Guard.redact` gives the cleaned fields."""

    pii_detected: bool
    redactions: list[LocatedRedaction]
    cleaned_text: NotRequired[str]
    cleaned_conversation: NotRequired[dict[str, Any]]


class ConversationReport(TypedDict):
    """The strictest verdict on a conversation, and a report for each of its texts."""

    action: Action
    complete: bool
    error: NotRequired[str]
    citadel: CitadelReport
    privacy_guard: ConversationPrivacyReport
    unscannable: list[str]
    reports: list[TextReport]
