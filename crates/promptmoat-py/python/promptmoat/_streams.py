"""What keeps state between calls: vaults, and the two kinds of stream."""

import json
from typing import final

from . import _native
from ._types import Action, Redaction


@final
class Vault:
    """The values behind the reversible placeholders of one request or conversation.

    `Guard.redact` fills it and `Guard.restore` reads it. It cannot be listed or pickled.
    """

    def __init__(self) -> None:
        self._native = _native.Vault()

    def __len__(self) -> int:
        return self._native.count()


@final
class StreamRedactor:
    """Redacts a text that arrives in chunks. `Guard.redact_stream` makes one.

    However the text is cut, the output is that of redacting it whole.
    """

    def __init__(self, native: _native.Redactor) -> None:
        self._native = native

    def push(self, chunk: str) -> str:
        """Takes the next chunk, and returns the text that is safe to pass on."""
        return self._native.push(chunk)

    def finish(self) -> str:
        """Ends the text, and returns the rest of it."""
        return self._native.finish()

    @property
    def redactions(self) -> list[Redaction]:
        """The findings so far, with offsets from the start of the stream."""
        redactions: list[Redaction] = json.loads(self._native.redactions())
        return redactions

    @property
    def action(self) -> Action:
        """What the policy does with the findings so far. When it is `block`, the output is still redacted."""
        return self._native.action()

    @property
    def vault(self) -> Vault:
        """The values so far behind reversible placeholders. It stays empty for the assistant's text."""
        vault = Vault()
        vault._native = self._native.vault()
        return vault


@final
class StreamRestorer:
    """Restores a text that arrives in chunks. `Guard.restore_stream` makes one."""

    def __init__(self, native: _native.Restorer) -> None:
        self._native = native

    def push(self, chunk: str) -> str:
        """Takes the next chunk, and returns all but what could still become a placeholder."""
        return self._native.push(chunk)

    def finish(self) -> str:
        """Ends the text, and returns what was held back."""
        return self._native.finish()
