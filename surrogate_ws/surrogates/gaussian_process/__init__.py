"""The one Gaussian process, which kriging, refinement and adaptive sampling share.

Equations are those of Rasmussen and Williams (2006), Gaussian Processes for Machine Learning.
"""

from surrogate_ws.surrogates.gaussian_process.process import (
    GaussianProcess,
    Hyperparameters,
    Posterior,
    TrainingData,
)

__all__ = ["GaussianProcess", "Hyperparameters", "Posterior", "TrainingData"]
