"""Record what the reference libraries answer on seeded cases, for `cargo test statistics`.

pip install scipy statsmodels scikit-posthocs moocore
python benches/record_statistics.py > benches/statistics.jsonl
"""

import json
import random
from collections.abc import Iterable
from importlib.metadata import version

import moocore
import numpy as np
import scikit_posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

RANDOM = random.Random(1)
EVERY_PERMUTATION = stats.PermutationMethod(n_resamples=np.inf)
# Draws from so few values tie often; from so many, never.
FEW, SOME, MANY = 3, 12, 10**6


def draw(count: int, values: int, shift: float = 0) -> list[int]:
    """Whole numbers from a range of `values`, which is moved up by a share of itself."""
    return [RANDOM.randrange(values) + round(shift * values) for _ in range(count)]


def record(kind: str, given: object, answer: Iterable[float]) -> None:
    case = {"kind": kind, "given": given, "answer": [float(number) for number in answer]}
    print(json.dumps(case, separators=(",", ":")))


def rank_sum(first: list[int], second: list[int]) -> None:
    both = first + second
    exact = "exact" if len(set(both)) == len(both) else EVERY_PERMUTATION
    test = stats.mannwhitneyu(second, first, method=exact if len(both) <= 60 else "asymptotic")
    record("rank_sum", [first, second], [test.pvalue, test.statistic / len(first) / len(second)])


def signed_rank(differences: list[int]) -> None:
    sizes = [abs(difference) for difference in differences if difference]
    exact = "exact" if len(set(sizes)) == len(differences) else EVERY_PERMUTATION
    test = stats.wilcoxon(differences, method=exact if len(sizes) <= 50 else "asymptotic")
    record("signed_rank", differences, [test.pvalue, test.statistic])


def friedman(blocks: list[list[int]]) -> None:
    test = stats.friedmanchisquare(*zip(*blocks, strict=True))
    mean_ranks = stats.rankdata(blocks, axis=1).mean(axis=0)
    record("friedman", blocks, [test.pvalue, test.statistic, *mean_ranks])
    first_two = scikit_posthocs.posthoc_conover_friedman(np.array(blocks)).iloc[0, 1]
    if test.pvalue < first_two < 1:
        record("conover", blocks, [first_two])


def front(criteria: int, values: int) -> None:
    points, reference = ([draw(criteria, values) for _ in range(count)] for count in (14, 6))
    corner = [values - 1] * criteria
    answer = [moocore.hypervolume(points, ref=corner), moocore.igd_plus(points, ref=reference)]
    record("front", [points, reference, corner], answer)


def main() -> None:
    libraries = ["scipy", "numpy", "statsmodels", "scikit-posthocs", "moocore"]
    print(json.dumps({"kind": "versions"} | {name: version(name) for name in libraries}))
    for values in FEW, SOME, MANY:
        for first, second in (2, 2), (3, 3), (5, 5), (10, 2), (4, 9), (8, 8), (31, 30), (20, 70):
            rank_sum(draw(first, values), draw(second, values, 0.3))
        for count in 5, 6, 9, 13, 90, 120:
            signed_rank(draw(count, values, -0.35))
        for blocks, treatments in (2, 3), (5, 3), (10, 4), (12, 9), (20, 6), (30, 5):
            columns = [draw(blocks, values, 0.15 * column) for column in range(treatments)]
            friedman([list(block) for block in zip(*columns, strict=True)])
        for count in 2, 5, 12:
            p_values = [(1 + number) / values / 4 for number in draw(count, values)]
            record("holm", p_values, multipletests(p_values, method="holm")[1])
            sample = draw(count, values)
            quartiles = np.quantile(sample, [0, 0.25, 0.5, 0.75, 1])
            record("summary", sample, [*quartiles, np.mean(sample), np.std(sample, ddof=1)])
        for criteria in 2, 3, 4:
            front(criteria, values)
    # The largest that are exact. With ties, SciPy would have to list every permutation.
    rank_sum(draw(30, MANY), draw(30, MANY, 0.3))
    rank_sum(draw(1, MANY), draw(59, MANY, 0.3))
    signed_rank(draw(50, MANY, -0.35))


if __name__ == "__main__":
    main()
