from dataclasses import dataclass

import numpy as np
from scipy import special

from gpusim.channels.atoms import Atomic


@dataclass(frozen=True)
class Mixture(Atomic):
    """Binary symmetric channels, of which the receiver knows the one in use."""

    weights: tuple
    crossovers: tuple

    def _atoms(self):
        crossovers = np.array(self.crossovers, float)
        llrs = -special.logit(crossovers)
        return np.append(llrs, -llrs), np.append((1 - crossovers) * self.weights, crossovers * self.weights)
