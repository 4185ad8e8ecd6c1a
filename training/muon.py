"""The optimiser of the hidden layers. torch's own works in bfloat16, which most CPUs lack."""

import torch
from torch import Tensor


class Muon:
    """Momentum, with each step made nearly orthogonal (Jordan and others, 2024)."""

    def __init__(self, weights: list[Tensor]) -> None:
        self._weights = weights
        self._momenta = [torch.zeros_like(each) for each in weights]

    @torch.no_grad()
    def step(self, rate: float, decay: float) -> None:
        for weight, momentum in zip(self._weights, self._momenta, strict=True):
            momentum.lerp_(weight.grad, 0.07)
            direction = weight.grad.lerp(momentum, 0.93).reshape(len(weight), -1)
            weight.mul_(1 - rate * decay).sub_(
                _orthogonal(direction).view(weight.shape), alpha=rate
            )


def _orthogonal(matrix: Tensor) -> Tensor:
    matrix = matrix / (matrix.norm() + 1e-9)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix
