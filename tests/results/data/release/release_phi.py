import numpy as np


def phi(mean):
    return np.exp(-0.3 * mean)
