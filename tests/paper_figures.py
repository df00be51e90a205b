"""The papers' worked examples, each with its inputs, expected figures and tolerances."""

import json
from pathlib import Path

import numpy as np


class Example:
    def __init__(self, name):
        content = json.loads((Path(__file__).parent / "worked_examples" / f"{name}.json").read_text("utf-8"))
        self.inputs, self.expected, self.tolerance = content["inputs"], content["expected"], content["tolerance"]

    def check(self, **results):
        """Every expected figure must be given, and lie within its own tolerance."""
        assert results.keys() == self.expected.keys()
        for key, result in results.items():
            expected = self.expected[key]
            if isinstance(expected, list) and isinstance(expected[0], list):
                width = np.shape(result)[1]
                expected = [row + [None] * (width - len(row)) for row in expected]
                assert np.isnan(result[len(expected) :]).all(), key
                result = result[: len(expected)]
            expected, result = np.array(expected, dtype=float), np.asarray(result, dtype=float)
            assert result.shape == expected.shape, key
            printed = ~np.isnan(expected)
            np.testing.assert_allclose(
                result[printed], expected[printed], rtol=0, atol=self.tolerance[key], err_msg=key
            )
