"""No answer changes unnoticed. These values are demeco's own: the other tests say whether they are right.

After a change that is meant, `make refresh-answers` writes them again. Read the difference before you commit.
"""

import json
import os
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from attrs import asdict

import demeco

from .answer_cases import CASES

FOLDER = Path(__file__).with_name("answers")
SHOWN = 3


def leaves(value, key):
    """A message is the start of its wording, then its values. The items of a list share one key."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from leaves(item, f"{key} {name}")
    elif isinstance(value, list | tuple):
        for item in value:
            yield from leaves(item, key)
    elif hasattr(value, "template"):
        yield key, value.template[:30]
        yield from leaves(list(value.values.values()), key)
    else:
        yield key, value


def brief(values):
    """Of a long list: the sum of each text's places, and means above and below zero that mind the order."""
    if len(values) <= SHOWN:
        return [float(f"{each:.6g}") if isinstance(each, float) else each for each in values]
    places, numbers = Counter(), {}
    for at, each in enumerate(values, 1):
        if isinstance(each, int | float):
            numbers[at] = each
        else:
            places[each] += at
    weights, known = np.sqrt([*numbers]), np.array([*numbers.values()], float)
    means = [weights @ each / weights.sum() for each in (known.clip(0), known.clip(max=0)) if numbers]
    return [len(values), *(f"{text}@{total}" for text, total in places.items()), *brief(means)]


def near(line):
    """Other processors and versions of numpy stop a search elsewhere, by up to a third of this."""
    return {
        field: [
            pytest.approx(each, rel=1e-3, abs=5e-5) if isinstance(each, float) else each for each in values
        ]
        for field, values in line.items()
    }


def record(result):
    """A line for each parameter, warning and key of the details."""
    parts = defaultdict(list)
    for row in result.estimates:
        parts[row.parameter].append(
            {name: x for name, x in asdict(row, recurse=False).items() if name != "parameter"}
        )
    for each in result.warnings:
        parts[f"warning {each.code}"].append(each.message)
    parts |= {"statistics": result.statistics, "chosen": result.chosen}
    parts |= {f"details {name}": value for name, value in result.details.items()}
    lines = {}
    for name, part in parts.items():
        columns = defaultdict(list)
        for key, value in leaves(part, ""):
            columns[key.strip()].append(value)
        lines[name] = {key: brief(each) for key, each in columns.items() if set(each) != {None}}
    return {name: line for name, line in lines.items() if line}


def streams():
    """numpy may change what a seed gives, and then the simulated cases are other data."""
    rng = np.random.default_rng(1)
    draws = (
        rng.binomial([9, 900], 0.4),
        rng.poisson([3, 300]),
        rng.multinomial(900, [0.2, 0.8]),
        rng.gamma([0.5, 9]),
    )
    return [round(float(each), 6) for each in (*np.concatenate(draws), rng.normal(), *rng.dirichlet([1, 1]))]


def answer(method, name):
    data, options = CASES[method][name]
    return record(demeco.analyse(data(), **options))


@cache
def stored(method):
    path = FOLDER / f"{method}.json"
    if os.environ.get("DEMECO_REFRESH_ANSWERS"):
        lines = {
            f"{name}: {key}": line for name in CASES[method] for key, line in answer(method, name).items()
        }
        rows = (
            f"{json.dumps(key)}: {json.dumps(line, separators=(',', ':'))}"
            for key, line in {"streams": streams(), **lines}.items()
        )
        path.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(("method", "name"), [(method, name) for method in CASES for name in CASES[method]])
def test_the_answer_is_the_one_on_record(method, name):
    lines = stored(method)
    if lines["streams"] != streams():
        pytest.skip("this numpy draws other random numbers than the one that made the record")
    expected = {key.partition(": ")[2]: line for key, line in lines.items() if key.startswith(f"{name}: ")}
    found = answer(method, name)
    assert list(found) == list(expected)
    for key, line in expected.items():
        assert found[key] == near(line), key
