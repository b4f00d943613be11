"""How often `bathtub.read` is right, asks, or is wrong, on simulated files in random forms.

    python -m benchmarks.table_kinds [--files 1000] [--first 20000]

The reader's rules were set on seeds below 1,200. The last line gives how often a column with no
effect on life is said to change it, and how often one that triples life is.
"""

import argparse
import io
from collections import Counter

import numpy as np
import polars as pl

import bathtub as bt
from bathtub.reading.findings import pooled_columns
from tests.reading.random_tables import lives_table, other_table
from tests.reading.shorthand import rows_for

OUTCOMES = ("right", "a question", "wrong, with a note", "wrong")


def of_lives(seed: int) -> str:
    content, options, expected = lives_table(seed)
    try:
        data = bt.read(io.BytesIO(content), **options)
    except bt.DataError:
        return "a question"
    return "right" if rows_for(data) == rows_for(expected) else "wrong"


def of_other(seed: int) -> tuple[str, str]:
    content, kind = other_table(seed)
    try:
        data = bt.read(io.BytesIO(content))
    except bt.DataError as error:
        return kind, "right" if getattr(error, "kind", None) == kind else "a question"
    return kind, "wrong, with a note" if "repair log" in " ".join(data.notes) else "wrong"


def is_pooled(seed: int, ratio: float) -> bool:
    rng = np.random.default_rng(seed)
    units, levels = rng.choice([12, 30, 100]), rng.choice([2, 3, 4])
    level = rng.integers(levels, size=units)
    life = rng.weibull(2, units) * ratio ** (level / (levels - 1))
    end = np.quantile(life, 0.8)
    frame = pl.DataFrame({"time": np.minimum(life, end), "failed": life < end, "lot": level})
    return bool(pooled_columns(bt.read(frame, layout="lives")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--first", type=int, default=20_000)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.files)
    found = Counter(("lives", of_lives(seed)) for seed in seeds) + Counter(map(of_other, seeds))
    print(f"| table | {' | '.join(OUTCOMES)} |\n|---|---|---|---|---|")
    for kind in ("lives", "repairs", "measurements", "exposure", "stops"):
        counts = (f"{found[kind, outcome]:,}" for outcome in OUTCOMES)
        print(f"| {kind} | {' | '.join(counts)} |")
    idle, real = (np.mean([is_pooled(seed, ratio) for seed in seeds]) for ratio in (1, 3))
    print(f"\nPointed out: {idle:.1%} of columns with no effect, {real:.1%} of those with one.")


if __name__ == "__main__":
    main()
