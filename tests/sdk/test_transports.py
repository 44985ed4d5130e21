"""The official SDKs over Azure's paths, and on the routes that are passed through."""

import json

import anthropic
import openai
import pytest

VERSION = "2024-10-21"
EMAIL = "ana@example.org"
ASKING = [{"role": "user", "content": f"I am {EMAIL}"}]
SOUND = bytes(range(256))


@pytest.fixture(scope="module")
def gateway(start_server, tmp_path_factory):
    config = tmp_path_factory.mktemp("config") / "config.json"
    settings = {
        "passthrough_routes": ["files", "batches", "audio"],
        "forward_headers": ["openai-project", "anthropic-workspace-id"],
    }
    config.write_text(json.dumps(settings))
    return start_server("--config", config)


def azure(gateway, key, **options):
    return openai.AzureOpenAI(azure_endpoint=gateway.url, api_key=key, api_version=VERSION, max_retries=0, **options)


def key_for_azure(gateway, upstream):
    url = f"{upstream.url}?api-version=2024-06-01"
    return gateway.run("keys", "create", "--name", "azure", "--openai-upstream", url).strip()


def chunk(text, finish_reason=None):
    return {"id": "c", "choices": [{"index": 0, "delta": {"content": text}, "finish_reason": finish_reason}]}


def test_an_azure_client_streams_from_azure(gateway, upstream):
    filtered = {"id": "", "choices": [], "prompt_filter_results": [{"prompt_index": 0, "content_filter_results": {}}]}
    upstream.stream([filtered, chunk("Ask bo@exa"), chunk("mple.org", "stop"), "[DONE]"])
    client = azure(gateway, key_for_azure(gateway, upstream))
    first, *rest = client.chat.completions.create(model="shop", messages=ASKING, stream=True)
    assert first.prompt_filter_results == filtered["prompt_filter_results"]
    assert "".join(each.choices[0].delta.content for each in rest) == "Ask [EMAIL_REDACTED]"
    [received] = upstream.received
    assert received.path == f"/openai/deployments/shop/chat/completions?api-version={VERSION}"
    assert EMAIL.encode() not in received.body


def test_an_azure_client_calls_another_upstream(gateway, upstream):
    client = azure(gateway, gateway.key(), azure_deployment="shop")
    for _ in range(3):
        upstream.reply({"id": "resp_1", "data": [{"embedding": [0.5]}], "output": []})
    assert client.embeddings.create(model="other", input=EMAIL).data[0].embedding == [0.5]
    client.responses.create(model="other", input=EMAIL)
    client.models.list()
    assert [each.path for each in upstream.received] == ["/v1/embeddings", "/v1/responses", "/v1/models"]
    assert [(each.json["model"], each.json["input"]) for each in upstream.received[:2]] == [
        ("shop", "[EMAIL_REDACTED]"),
        ("other", "[EMAIL_REDACTED]"),
    ]


def test_a_form_finds_its_deployment(gateway, upstream):
    upstream.reply({"text": "Hello"})
    client = openai.OpenAI(base_url=f"{gateway.url}/v1", api_key=key_for_azure(gateway, upstream), project="proj_1")
    assert client.audio.transcriptions.create(model="whisper", file=("a.wav", SOUND)).text == "Hello"
    [received] = upstream.received
    assert received.path == "/openai/deployments/whisper/audio/transcriptions?api-version=2024-06-01"
    assert SOUND in received.body
    assert received.headers["openai-project"] == "proj_1"


def test_anthropics_batches_pass_through(gateway, upstream):
    upstream.reply({"id": "msgbatch_1"})
    headers = {"anthropic-workspace-id": "wrkspc_1"}
    client = anthropic.Anthropic(base_url=gateway.url, api_key=gateway.key(), default_headers=headers)
    requests = [{"custom_id": "a", "params": {"model": "m", "max_tokens": 1, "messages": ASKING}}]
    answer = client.messages.batches.with_raw_response.create(requests=requests)
    assert answer.headers["x-promptmoat-unscanned"] == "passthrough"
    [received] = upstream.received
    assert (received.path, received.json) == ("/v1/messages/batches", {"requests": requests})
    assert received.headers["anthropic-workspace-id"] == "wrkspc_1"
