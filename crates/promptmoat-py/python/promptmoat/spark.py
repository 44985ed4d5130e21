"""Scores GenAI logs in Spark. It needs the `spark` extra, and promptmoat on every worker."""

import pickle
from functools import lru_cache

import pandas
from pyspark.sql import Column, DataFrame, functions
from pyspark.sql.types import DoubleType, StringType, StructField, StructType

from ._guard import ERROR_FIELD, Guard

__all__ = ["score"]


def score(
    df: DataFrame, guard: Guard | None = None, *, prompt_field: str | None = None, response_field: str | None = None
) -> DataFrame:
    """Adds the `gen_ai.*` columns that `promptmoat score` gives each row. The other columns stay, the texts too.

    A row that cannot be scored has the cause in `gen_ai.scoring.error`, and null in the other new columns.

    Args:
        df: Logged events, as a batch or a stream.
        guard: The policy, rules and models to score with, in place of `Guard()`.
        prompt_field: The column that holds the prompt, if it has none of the usual names. `a.b` reaches into a struct.
        response_field: Likewise for the response.
    """
    for field in (prompt_field, response_field):
        if field is not None and not any(f"{_fold(field)}.".startswith(f"{_fold(name)}.") for name in df.columns):
            raise ValueError(f"no column holds the field `{field}`")
    guard = Guard() if guard is None else guard
    pickled, names = pickle.dumps(guard), [*guard.score(), ERROR_FIELD]
    schema = StructType(
        [StructField(name, DoubleType() if name.endswith("_score") else StringType()) for name in names]
    )

    def score_batch(events: pandas.Series) -> pandas.DataFrame:
        scored = _worker_guard(pickled)._score_events(events.tolist(), prompt_field, response_field)
        return pandas.DataFrame({name: [row.get(name) for row in scored] for name in names}, dtype=object)

    kept = [_column(name) for name in df.columns if name not in names]
    # As JSON, a row is searched for its texts just as a line of a log is. A null still shows that the field is there.
    event = functions.to_json(functions.struct(*kept), {"ignoreNullFields": "false"})
    # PySpark's own types lack the documented form of this call.
    scores = functions.pandas_udf(score_batch, schema)(event)  # type: ignore[attr-defined]
    return df.select(*kept, scores.alias("promptmoat_scores")).select(*kept, "promptmoat_scores.*")


@lru_cache(maxsize=4)
def _worker_guard(pickled: bytes) -> Guard:
    """Spark unpickles a function for each task but keeps its Python workers, so the guard is kept in this module."""
    guard: Guard = pickle.loads(pickled)
    return guard


def _column(name: str) -> Column:
    return functions.col("`" + name.replace("`", "``") + "`")


def _fold(name: str) -> str:
    return name.strip().lower().replace(" ", "_")
