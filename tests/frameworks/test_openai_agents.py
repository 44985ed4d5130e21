"""The OpenAI Agents SDK, with nothing changed but its client's base URL and key."""

import asyncio

import agents
import openai
import pytest
from support_desk import ANSWER, BOSSY_DESCRIPTION, INSTRUCTIONS, QUESTION, REPORT, Desk, Report

MODELS = {"chat": agents.OpenAIChatCompletionsModel, "responses": agents.OpenAIResponsesModel}

pytestmark = [
    pytest.mark.parametrize("streamed", [False, True], ids=["whole", "streamed"]),
    pytest.mark.parametrize("structured", [False, True], ids=["prose", "structured"]),
]


@pytest.fixture
def run_agent(server, agent_key, structured):
    """Runs the tool loop, and checks its answer and what the tools and the provider saw."""

    async def run(desk, **options):
        async with openai.AsyncOpenAI(base_url=f"{server.url}/v1", api_key=agent_key, max_retries=0) as client:
            find_order = agents.function_tool(desk.find_order, description_override=BOSSY_DESCRIPTION)
            agent = agents.Agent(
                name="desk",
                instructions=INSTRUCTIONS,
                model=MODELS[desk.api]("m", client),
                tools=[find_order, agents.function_tool(desk.send_email)],
                output_type=Report if structured else None,
            )
            options["run_config"] = agents.RunConfig(tracing_disabled=True)
            if not desk.streamed:
                return (await agents.Runner.run(agent, QUESTION, **options)).final_output
            result = agents.Runner.run_streamed(agent, QUESTION, **options)
            events = [event.data async for event in result.stream_events() if event.type == "raw_response_event"]
            shown = "".join(event.delta for event in events if event.type == "response.output_text.delta")
            assert (Report.model_validate_json(shown) if structured else shown) == result.final_output
            return result.final_output

    def run_and_check(desk, **options):
        desk.script_tool_loop(structured)
        assert asyncio.run(run(desk, **options)) == (REPORT if structured else ANSWER)
        desk.check_tool_loop()

    return run_and_check


@pytest.mark.parametrize("api", MODELS)
def test_a_tool_loop(run_agent, upstream, api, streamed):
    run_agent(Desk(upstream, api, streamed))


def test_a_tool_loop_whose_history_stays_at_the_provider(run_agent, upstream, streamed):
    run_agent(Desk(upstream, "responses", streamed), auto_previous_response_id=True)
    for request in upstream.received[1:]:
        assert request.json["previous_response_id"]
        assert [item["type"] for item in request.json["input"]] == ["function_call_output"]
