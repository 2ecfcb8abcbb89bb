"""NumPy's own weighted quantile is the outside source."""

import numpy as np
import pytest

from audit.arrays import weighted_quantile

RANDOM = np.random.default_rng(0)
VALUES = {
    "spread": RANDOM.normal(size=20_000),
    "few values": RANDOM.integers(0, 3, 20_000) * 1.0,
    "one value": np.full(20_000, 7.0),
    "one far off": np.append(RANDOM.normal(size=19_999), 1e300),
    "short": np.arange(20.0),
}


@pytest.mark.parametrize("share", [0, 0.05, 0.5, 0.95, 1])
@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize("name", VALUES)
def test_a_weighted_quantile(name, even, share):
    values = VALUES[name]
    weights = np.full(len(values), 30.0) if even else np.random.default_rng(1).uniform(0.1, 9, len(values))
    expected = np.quantile(values, share, weights=weights, method="inverted_cdf")
    assert weighted_quantile(np.append(values, [np.nan, 9e9]), np.append(weights, [1, 0]), share) == expected
