import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, final, overload

from . import _recipe
from ._conversation import Conversation, Messages, System
from ._errors import ScanError
from ._streams import StreamRedactor, StreamRestorer, Vault
from ._types import ConversationReport, Report, Role

ERROR_FIELD = "gen_ai.scoring.error"
# Between batches Python handles signals, and a generator's texts are let go.
BATCH_TEXTS = 1024

Side = str | Sequence[Mapping[str, Any]] | None


@final
class Guard:
    """A policy compiled once, for any number of scans on any number of threads. It never changes, and can be pickled.

    Args:
        policy: A preset's name (default, chatbot, agent, production, gdpr, hipaa, pci), a policy file, or a dict
            with a file's keys.
        rules: A folder of your own rules, or several.
        placeholder_key: The secret behind reversible placeholders. Without one, each guard has a random key.
        scoring_models: Files from `promptmoat train`, for `score` to use in place of the built-in models.
        anomaly_threshold: The normalised score, from 0 to 1, above which `score` calls a text anomalous.
        pattern_threshold: The pattern score from which `score` calls a text anomalous; 0 leaves patterns out.

    Raises:
        PolicyError: A policy, rule or model is missing or not valid.
    """

    def __init__(
        self,
        policy: _recipe.PolicySource = "default",
        *,
        rules: _recipe.Paths = (),
        placeholder_key: str | bytes | None = None,
        scoring_models: _recipe.Paths = (),
        anomaly_threshold: float = 0.5,
        pattern_threshold: int = 2,
    ) -> None:
        self._native, self._recipe = _recipe.prepare(
            policy, rules, placeholder_key, scoring_models, anomaly_threshold, pattern_threshold
        )

    @overload
    def scan(self, text: str, role: Role = "user") -> Report: ...
    @overload
    def scan(self, text: Conversation, /) -> ConversationReport: ...
    @overload
    def scan(
        self, *, messages: Messages | None = None, tools: Messages | None = None, system: System | None = None
    ) -> ConversationReport: ...
    def scan(
        self,
        text: str | Conversation | None = None,
        role: Role = "user",
        *,
        messages: Messages | None = None,
        tools: Messages | None = None,
        system: System | None = None,
    ) -> Report | ConversationReport:
        """Looks for attacks and personal data in a text, a `Conversation`, or `messages`, `tools` and `system`.

        The report holds nothing of the text. If the scan cannot finish, `complete` is false, and `action` is `block`
        unless the policy has `fail_open`.
        """
        subject = _subject(text, messages, tools, system)
        if isinstance(subject, Conversation):
            answer = self._native.scan_conversation(subject._native)
        else:
            answer = self._native.scan(subject, role)
        report: Report | ConversationReport = json.loads(answer)
        return report

    def scan_many(self, texts: Iterable[str], role: Role = "user", *, threads: int | None = None) -> list[Report]:
        """Scans each text, on all cores unless `threads` says otherwise. The reports are in the order of the texts."""
        if isinstance(texts, str):
            raise TypeError("scan_many takes several texts; for one, use scan")
        if threads is not None and threads < 1:
            raise ValueError("threads must be at least 1")
        reports: list[Report] = []
        remaining = iter(texts)
        while batch := list(islice(remaining, BATCH_TEXTS)):
            reports += map(json.loads, self._native.scan_many(batch, role, threads))
        return reports

    @overload
    def redact(
        self, text: str, role: Role = "user", *, vault: Vault | None = None, include_originals: bool = False
    ) -> Report: ...
    @overload
    def redact(
        self, text: Conversation, /, *, vault: Vault | None = None, include_originals: bool = False
    ) -> ConversationReport: ...
    @overload
    def redact(
        self,
        *,
        messages: Messages | None = None,
        tools: Messages | None = None,
        system: System | None = None,
        vault: Vault | None = None,
        include_originals: bool = False,
    ) -> ConversationReport: ...
    def redact(
        self,
        text: str | Conversation | None = None,
        role: Role = "user",
        *,
        messages: Messages | None = None,
        tools: Messages | None = None,
        system: System | None = None,
        vault: Vault | None = None,
        include_originals: bool = False,
    ) -> Report | ConversationReport:
        """Scans, and gives the text with its personal data replaced as `report["privacy_guard"]["cleaned_text"]`.

        For a conversation, `report["privacy_guard"]["cleaned_conversation"]` has its `messages`, `tools` and `system`.
        The values behind reversible placeholders go into `vault`, unless the text is the assistant's.

        Raises:
            ScanError: The text could not be redacted, whatever `fail_open` says.
        """
        vault = Vault() if vault is None else vault
        subject = _subject(text, messages, tools, system)
        if isinstance(subject, Conversation):
            answer = self._native.redact_conversation(subject._native, vault._native, include_originals)
        else:
            answer = self._native.redact(subject, role, vault._native, include_originals)
        report: Report | ConversationReport = json.loads(answer)
        return report

    def restore(self, text: str, vault: Vault) -> str:
        """Replaces the vault's placeholders by their values, and leaves any others as they are."""
        return vault._native.restore(text)

    def redact_stream(self, role: Role = "assistant") -> StreamRedactor:
        """Begins to redact a text that comes in chunks. It does not look for attacks."""
        return StreamRedactor(self._native.redactor(role))

    def restore_stream(self, vault: Vault) -> StreamRestorer:
        """Begins to restore a text that comes in chunks, with the values that the vault holds now."""
        return StreamRestorer(vault._native.restorer())

    def score(self, prompt: Side = None, response: Side = None) -> dict[str, Any]:
        """The `gen_ai.*` fields that `promptmoat score` gives one exchange.

        Each side is a text, or a list of messages as OpenAI, Anthropic or OpenTelemetry write them.

        Raises:
            ScanError: The exchange could not be scored.
        """
        if not all(isinstance(side, str | list | tuple | None) for side in (prompt, response)):
            raise TypeError("a prompt or response must be a str, a list of messages or None")
        event = json.dumps({"prompt": prompt, "response": response})
        scores: dict[str, Any] = self._score_events([event])[0]
        if ERROR_FIELD in scores:
            raise ScanError(scores[ERROR_FIELD])
        return scores

    def __getstate__(self) -> _recipe.Recipe:
        return self._recipe

    def __setstate__(self, recipe: _recipe.Recipe) -> None:
        self._native, self._recipe = _recipe.rebuild(recipe), recipe

    def _score_events(
        self, events: Sequence[str], prompt_field: str | None = None, response_field: str | None = None
    ) -> list[dict[str, Any]]:
        scored: list[dict[str, Any]] = json.loads(self._native.score(events, prompt_field, response_field))
        return scored


def _subject(
    text: str | Conversation | None, messages: Messages | None, tools: Messages | None, system: System | None
) -> str | Conversation:
    has_fields = any(field is not None for field in (messages, tools, system))
    if has_fields == (text is not None):
        raise TypeError("give either a text or a Conversation, or else messages, tools and system")
    return Conversation(() if messages is None else messages, tools=tools, system=system) if text is None else text
