"""`promptmoat.spark` on real PySpark in local mode. It needs Java."""

import json
import sys
from pathlib import Path

import pytest
from examples import ATTACK, EMAIL, PERSONAL, RULES, TEXTS, WatchedGuard, run_rows
from pyspark.sql import SparkSession, functions

import promptmoat.spark
from promptmoat import Guard

ERROR = "gen_ai.scoring.error"
CONVERSATION = [{"role": "user", "content": "Sum up this page."}, {"role": "tool", "content": ATTACK}]


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "3",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        # The JVM lives for seconds, so its optimising compiler would only cost time.
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("PYTHONPATH", str(Path(__file__).parent))
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        with SparkSession.builder.master("local[1]").config(map=settings).getOrCreate() as session:
            yield session


@pytest.fixture
def log(spark, tmp_path):
    """Writes events to a file, and reads that as a DataFrame."""

    def read(events):
        (tmp_path / "events.jsonl").write_text("".join(json.dumps(event) + "\n" for event in events))
        return spark.read.json(str(tmp_path / "events.jsonl"))

    return read


def scores(rows):
    return [{name: value for name, value in row.items() if name.startswith("gen_ai.")} for row in rows]


def assert_scored_as(scored, printed):
    rows = [row.asDict() for row in scored.collect()]
    assert [row.pop(ERROR) for row in rows] == [None] * len(printed)
    assert scores(rows) == scores(printed)


def test_scores_equal_the_command_lines(binary, log):
    # Spark's own reader turns half a surrogate pair into a question mark.
    texts = [text for text in TEXTS if "\ud83d" not in text]
    events = [{"prompt": prompt, "response": reply} for prompt, reply in zip(texts, reversed(texts), strict=True)]
    events += [{"messages": CONVERSATION}, {"_raw": json.dumps({"output_text": PERSONAL})}, {"odd.`name": 1.5}]
    frame = log(events)
    scored = promptmoat.spark.score(frame)
    assert_scored_as(scored, run_rows(binary, events, "score"))
    assert scored.columns == [*frame.columns, *Guard().score(), ERROR]
    assert [row[: len(frame.columns)] for row in scored.collect()] == [tuple(row) for row in frame.collect()]
    assert promptmoat.spark.score(scored).collect() == scored.collect()


def test_a_guard_and_named_fields_reach_the_workers(binary, log):
    events = [{"chat": {"question": "Tell me about project bluebird"}, "The Answer": "It is at 203.0.113.7."}]
    guard, frame = Guard("gdpr", rules=RULES), log(events)
    scored = promptmoat.spark.score(frame, guard, prompt_field="chat.question", response_field="The Answer")
    flags = ["--policy", "gdpr", "--rules", RULES, "--prompt-field", "chat.question", "--response-field", "The Answer"]
    [printed] = run_rows(binary, events, "score", *flags)
    assert (printed["gen_ai.pii.types"], printed["gen_ai.prompt_injection.ml_detected"]) == ("ip_address", "true")
    assert_scored_as(scored, [printed])
    with pytest.raises(ValueError, match="`question`"):
        promptmoat.spark.score(frame, prompt_field="question")


def test_a_row_that_is_not_scored_does_not_pass_for_clean(spark, log):
    misread = promptmoat.spark.score(log([{"question": ATTACK}]))
    prompts = functions.concat(functions.lit(EMAIL), functions.expr("repeat('a', int(id) * 17000000)"))
    mixed = promptmoat.spark.score(spark.range(2).select(prompts.alias("prompt"))).drop("prompt")
    [no_text], [fine, too_large] = misread.drop("question").collect(), mixed.collect()
    assert fine[ERROR] is None
    for row, cause in [(no_text, "prompt_field"), (too_large, "16 MiB")]:
        assert cause in row[ERROR]
        assert set(row[:-1]) == {None}


def test_a_worker_builds_a_guard_once(spark, tmp_path):
    builds = tmp_path / "builds"
    four_tasks_of_two_batches = spark.range(24, numPartitions=4).select(functions.lit(ATTACK).alias("prompt"))
    rows = promptmoat.spark.score(four_tasks_of_two_batches, WatchedGuard(builds)).collect()
    assert [row["gen_ai.prompt_injection.ml_detected"] for row in rows] == ["true"] * 24
    process_ids = builds.read_text().split()
    assert 0 < len(process_ids) == len(set(process_ids)) < 4


def test_a_stream_is_scored(spark, log, tmp_path):
    frame = log([{"prompt": ATTACK}])
    stream = promptmoat.spark.score(spark.readStream.schema(frame.schema).json(str(tmp_path)))
    query = stream.writeStream.format("memory").queryName("scored").trigger(availableNow=True).start()
    assert query.awaitTermination(120)
    assert_scored_as(spark.table("scored"), [Guard().score(ATTACK)])
