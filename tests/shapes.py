"""Bodies made from the official SDKs' types, which between them have every field of every request, reply and event."""

import collections.abc
import types
import typing
from functools import cache

import pydantic
import typing_extensions
from anthropic.types import beta
from anthropic.types.beta import message_count_tokens_params, message_create_params
from openai import types as openai
from openai.types import chat, responses

REQUESTS = {
    "/v1/chat/completions": chat.completion_create_params.CompletionCreateParamsBase,
    "/v1/responses": responses.response_create_params.ResponseCreateParamsBase,
    "/v1/completions": openai.completion_create_params.CompletionCreateParamsBase,
    "/v1/embeddings": openai.EmbeddingCreateParams,
    "/v1/messages": message_create_params.MessageCreateParamsBase,
    "/v1/messages/count_tokens": message_count_tokens_params.MessageCountTokensParams,
}
REPLIES = {
    "/v1/chat/completions": chat.ChatCompletion,
    "/v1/responses": responses.Response,
    "/v1/completions": openai.Completion,
    "/v1/messages": beta.BetaMessage,
}
EVENTS = {
    "/v1/chat/completions": chat.ChatCompletionChunk,
    "/v1/responses": responses.ResponseStreamEvent,
    "/v1/messages": beta.BetaRawMessageStreamEvent,
}
WRAPPERS = {typing.Annotated, typing_extensions.Required, typing_extensions.NotRequired}


def examples(annotation, text):
    """Gives values that between them have each string of a type. `text(path)` fills the one under a tuple of keys."""
    seen = set()

    def variants(annotation, path):
        origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
        if origin in WRAPPERS:
            return variants(arguments[0], path)
        if origin in (typing.Union, types.UnionType):
            return [value for branch in arguments for value in variants(branch, path)]
        if origin in (typing.Literal, typing_extensions.Literal):
            return [arguments[0]]
        if origin in (dict, collections.abc.Mapping):
            return [{"entry": value} for value in variants(arguments[1], (*path, "entry"))]
        if arguments:
            return [[value] for value in variants(arguments[0], path)]
        if isinstance(annotation, typing_extensions.TypeAliasType):
            return variants(annotation.__value__, path)
        if annotation in (str, object):
            return [text(path)]
        if annotation in (bool, int, float):
            return [annotation(0)]
        # Deeper than this, a type contains itself.
        return objects(annotation, path) if fields(annotation) and len(path) < 10 else []

    def objects(kind, path):
        # A type is gone through once in each field that has it. Its further variants would multiply.
        is_new = (kind, path[-1:]) not in seen
        seen.add((kind, path[-1:]))
        choices = {name: values for name, hint in fields(kind).items() if (values := variants(hint, (*path, name)))}
        count = max(map(len, choices.values()), default=1) if is_new else 1
        return [
            {name: values[at if at < len(values) else 0] for name, values in choices.items()} for at in range(count)
        ]

    covered = set()
    for value in variants(annotation, ()):
        if not covered.issuperset(strings(value)):
            covered.update(strings(value))
            yield value


def strings(value, path=()):
    """Gives each string in some JSON with the keys above it."""
    if isinstance(value, str):
        yield path, value
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from strings(inner, (*path, name))
    elif isinstance(value, list):
        for inner in value:
            yield from strings(inner, path)


@cache
def fields(kind):
    if typing_extensions.is_typeddict(kind):
        return typing_extensions.get_type_hints(kind)
    if isinstance(kind, type) and issubclass(kind, pydantic.BaseModel):
        kind.model_rebuild()
        return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return {}
