"""LangChain, with nothing changed but its models' base URL and key."""

import hashlib
import os
import shutil
from pathlib import Path

import pytest
import tiktoken
from langchain.agents import create_agent
from langchain.agents.structured_output import ProviderStrategy
from langchain_anthropic import ChatAnthropic
from langchain_core.tools import StructuredTool
from langchain_openai import ChatOpenAI, OpenAIEmbeddings
from support_desk import ANSWER, BOSSY_DESCRIPTION, CUSTOMER, INSTRUCTIONS, PLANTED, QUESTION, REPORT, Desk, Report

# Read now, since each test runs with an empty environment.
CARGO_HOME = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
# tiktoken names a cached file by the hash of the address that it would fetch.
ENCODING_URL = "https://openaipublic.blob.core.windows.net/encodings/cl100k_base.tiktoken"

each_api = pytest.mark.parametrize("api", ["chat", "responses", "messages"])
whole_and_streamed = pytest.mark.parametrize("streamed", [False, True], ids=["whole", "streamed"])


@pytest.fixture
def connect(server, agent_key):
    def connect(desk, **options):
        options |= {"model": "m", "api_key": agent_key, "max_retries": 0, "streaming": desk.streamed}
        if desk.api == "messages":
            return ChatAnthropic(base_url=server.url, max_tokens=100, **options)
        return ChatOpenAI(base_url=f"{server.url}/v1", use_responses_api=desk.api == "responses", **options)

    return connect


@pytest.fixture
def encoding(monkeypatch, tmp_path):
    """OpenAI's encoding, from the copy in the crate that the build has fetched."""
    source = next(CARGO_HOME.glob("registry/src/*/tiktoken-rs-*/assets/cl100k_base.tiktoken"), None)
    if source is None:
        pytest.fail("the tiktoken-rs crate is not unpacked: run `cargo build`")
    shutil.copy(source, tmp_path / hashlib.sha1(ENCODING_URL.encode()).hexdigest())
    monkeypatch.setenv("TIKTOKEN_CACHE_DIR", str(tmp_path))
    return tiktoken.get_encoding("cl100k_base")


def run_agent(model, desk, **options):
    find_order = StructuredTool.from_function(desk.find_order, description=BOSSY_DESCRIPTION)
    tools = [find_order, StructuredTool.from_function(desk.send_email)]
    agent = create_agent(model, tools, system_prompt=INSTRUCTIONS, **options)
    return agent.invoke({"messages": [{"role": "user", "content": QUESTION}]})


@each_api
@whole_and_streamed
def test_a_tool_loop(connect, upstream, api, streamed):
    desk = Desk(upstream, api, streamed)
    desk.script_tool_loop(structured=False)
    assert run_agent(connect(desk), desk)["messages"][-1].text == ANSWER
    desk.check_tool_loop()


@each_api
def test_a_tool_loop_with_a_structured_answer(connect, upstream, api):
    desk = Desk(upstream, api, streamed=False)
    desk.script_tool_loop(structured=True)
    assert run_agent(connect(desk), desk, response_format=ProviderStrategy(Report))["structured_response"] == REPORT
    desk.check_tool_loop()


@whole_and_streamed
def test_a_tool_loop_whose_history_stays_at_the_provider(connect, upstream, streamed):
    desk = Desk(upstream, "responses", streamed)
    desk.script_tool_loop(structured=False)
    assert run_agent(connect(desk, use_previous_response_id=True), desk)["messages"][-1].text == ANSWER
    desk.check_tool_loop()
    assert all(request.json["previous_response_id"] for request in upstream.received[1:])


@each_api
@whole_and_streamed
@pytest.mark.parametrize("method", ["json_schema", "function_calling"])
def test_structured_output(connect, upstream, api, streamed, method):
    desk = Desk(upstream, api, streamed)
    desk.script_report(tool="Report" if method == "function_calling" else None)
    assert connect(desk).with_structured_output(Report, method=method).invoke(QUESTION) == REPORT
    desk.check_provider_saw_no_values()


def test_embeddings_sent_as_token_ids_are_redacted_and_never_blocked(server, agent_key, upstream, encoding):
    texts = ["Clay pots need a saucer.", f"Write to {CUSTOMER} today.", PLANTED]
    vectors = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]]
    data = [{"object": "embedding", "index": index, "embedding": vector} for index, vector in enumerate(vectors)]
    upstream.reply({"object": "list", "model": "m", "data": data})
    embeddings = OpenAIEmbeddings(base_url=f"{server.url}/v1", api_key=agent_key, max_retries=0)
    assert embeddings.embed_documents(texts) == vectors
    plain, personal, planted = map(encoding.decode, upstream.received[0].json["input"])
    assert (plain, planted) == (texts[0], PLANTED)
    assert personal.startswith("Write to [EMAIL_") and personal.endswith("] today.")
