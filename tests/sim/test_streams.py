import numpy as np

from sim.streams import _minus_log, uniforms


def test_the_vectorised_logarithm_agrees_with_numpys_to_the_last_digits():
    values = uniforms(np.uint64(1), 0, np.array([0, 5000]))
    values = np.concatenate([values, values**4, [2.0**-53, 1 - 2.0**-53, 0.5, 0.5**0.5]])
    np.testing.assert_allclose(list(map(_minus_log, values)), -np.log(values), rtol=1e-15)
