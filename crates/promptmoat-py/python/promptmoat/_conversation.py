import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, final

from . import _native

# A provider's SDK gives its replies as models, which applications append to their messages.
Messages = Sequence[Mapping[str, Any] | object]
System = str | Sequence[Mapping[str, Any]]


@final
@dataclass(frozen=True)
class Item:
    """A message, a tool's definition, call or result, or media.

    Attributes:
        kind: What the item is. A document is a `tool_result`, and a field that is not known is `text`.
        author: Who wrote it, which decides how it is judged.
        is_new: Whether the model has yet to answer it.
        call_id: The id that ties a tool's result to its call.
        tool_name: The tool that it defines, calls or comes from, if it names one.
        media: The kind of content, if the item is media.
        parts: Each of its texts, after the JSON Pointer that is the `id` of that text's report.
    """

    kind: Literal["text", "tool_definition", "tool_call", "tool_result", "media"]
    author: Literal["setting", "system", "user", "tool", "assistant", "reasoning"]
    is_new: bool
    call_id: str | None = field(repr=False)
    tool_name: str | None = field(repr=False)
    media: Literal["image", "audio", "video", "file", "tokens"] | None
    parts: tuple[tuple[str, str], ...] = field(repr=False)


@final
class Conversation:
    """A request to a model as typed items, read as the gateway reads it. It never changes, and can be pickled.

    Args:
        messages: Messages or items as OpenAI's Chat Completions, its Responses or Anthropic's Messages have them.
        tools: The definitions of the tools that the model may call.
        system: A system prompt that is not among the messages.

    Raises:
        ValueError: The messages are not a list of objects.
        ScanError: They are past a limit on size or depth.
    """

    def __init__(self, messages: Messages = (), *, tools: Messages | None = None, system: System | None = None) -> None:
        given = {"system": system, "tools": tools, "messages": messages}
        fields = {name: value for name, value in given.items() if value is not None}
        self.__setstate__(json.dumps(fields, default=_to_json_value, allow_nan=False))

    @cached_property
    def items(self) -> tuple[Item, ...]:
        """The system prompt, the tools and then the messages, each tool call and result as an item of its own."""
        items = json.loads(self._native.items())
        return tuple(Item(**item | {"parts": tuple(map(tuple, item["parts"]))}) for item in items)

    def __getstate__(self) -> str:
        return self._source

    def __setstate__(self, source: str) -> None:
        self._source = source
        self._native = _native.Conversation(source)


def _to_json_value(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", exclude_unset=True)
    raise TypeError(f"a conversation cannot hold a value of type {type(value).__name__}")
