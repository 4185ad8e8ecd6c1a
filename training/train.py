"""Trains the panel network from a seed: `make model`."""

import argparse
import copy
import time
from collections import deque
from collections.abc import Iterator
from multiprocessing.synchronize import Barrier
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from packager.panels.network import WEIGHTS_NAME
from training.drawing.dice import Dice
from training.drawing.stock import Stock
from training.model import Network, for_numpy
from training.muon import Muon
from training.samples import SIZES, Sample, Size, sample

STEPS = 9000
# Each draws and learns from pages of its own, and they pool their gradients. The weights depend
# on their number, so it is not that of the cores.
_WORKERS = 2
# Of a worker's batch, so many pages are new, and so many were drawn a while ago.
_NEW, _OLD = 1, 3
_RATE, _DECAY, _ADAM_RATE = 0.02, 0.04, 0.003
# For this last share of the steps, pages are normalised as they will be in use: not by their batch.
_SETTLING = 0.2
# Where the processor has it, it saves a third of the time. Elsewhere it is very slow.
_HAS_BFLOAT = bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def _batches(seed: int, worker: int) -> Iterator[tuple[Tensor, Tensor]]:
    # All workers take the same size at a time, so that none waits.
    sizes, dice = Dice(seed), Dice(f"{seed} {worker}")
    stock = Stock(dice)
    drawn: dict[Size, deque[Sample]] = {size: deque(maxlen=20 * n) for size, n in SIZES.items()}
    while True:
        # Many at once, since the time of a few varies, and the other workers would wait.
        plan = [sizes.pick(SIZES) for _ in range(100)]
        news = [[sample(size, stock, dice) for _ in range(_NEW)] for size in plan]
        for size, new in zip(plan, news, strict=True):
            drawn[size].extend(new)
            batch = (_varied(each, dice) for each in new + dice.choices(drawn[size], k=_OLD))
            seen, answers = (torch.from_numpy(np.stack(each)) for each in zip(*batch, strict=True))
            yield seen.permute(0, 3, 1, 2), answers.permute(0, 3, 1, 2)


def _varied(page: Sample, dice: Dice) -> tuple[np.ndarray, np.ndarray]:
    axes = [axis for axis, share in enumerate((0.15, 0.5)) if dice.chance(share)]
    seen, answer = (np.flip(each, axes).astype(np.float32) for each in page)
    seen[..., :2] = ((seen[..., :2] + 1) / 2) ** dice.scale(0.75, 1.35) * dice.uniform(1.8, 2) - 1
    seen[..., 2:] *= dice.uniform(0.5, 1.3)
    return seen, answer


def _loss(output: Tensor, answer: Tensor) -> Tensor:
    losses = binary_cross_entropy_with_logits(output, answer[:, :3], reduction="none")
    inside, core, balloon = losses.unbind(1)
    # Where two panels meet, a few cells decide the whole page.
    return (0.4 * inside + core * (1 + answer[:, 3]) + 0.5 * balloon).mean()


def _work(worker: int, given: argparse.Namespace, pooled: Tensor, barrier: Barrier) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(given.seed)
    network = Network().to(memory_format=torch.channels_last)
    average, weights = copy.deepcopy(network), list(network.parameters())
    is_hidden = {w: ".kernel." in name for name, w in network.named_parameters()}
    muon = Muon([each for each in weights if is_hidden[each]])
    adam = torch.optim.Adam([each for each in weights if not is_hidden[each]], betas=(0.9, 0.98))
    start, losses = time.monotonic(), deque[float](maxlen=250)
    for step, (seen, answer) in zip(
        range(1, given.steps + 1), _batches(given.seed, worker), strict=False
    ):
        network.train(step < (1 - _SETTLING) * given.steps).zero_grad()
        with torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT):
            output = network(seen)
        (loss := _loss(output.float(), answer)).backward()
        losses.append(loss.item())
        torch.nn.utils.clip_grad_norm_(weights, 1)
        # Two sets of places take turns, so that one barrier a step is enough.
        pooled[step % 2, worker] = torch.cat([each.grad.reshape(-1) for each in weights])
        barrier.wait()
        mean = pooled[step % 2].mean(0).split([each.numel() for each in weights])
        for weight, gradient in zip(weights, mean, strict=True):
            weight.grad.copy_(gradient.view(weight.shape))

        pace = min(step / 60, 1, 0.02 + 1.3 * (1 - step / given.steps))
        adam.param_groups[0]["lr"] = _ADAM_RATE * pace
        adam.step()
        muon.step(_RATE * pace, _DECAY)
        for mean_value, value in zip(
            *(each.state_dict().values() for each in (average, network)), strict=True
        ):
            if value.is_floating_point():
                mean_value.lerp_(value, max(0.005, 12 / (step + 12)))
        if worker == 0 and (step % 250 == 0 or step == given.steps):
            minutes = (time.monotonic() - start) / 60
            print(f"step {step}: loss {np.mean(losses):.4f}, {minutes:.1f} min", flush=True)
            np.savez(
                _unfinished(given.output), **{k: v.numpy() for k, v in for_numpy(average).items()}
            )


def _unfinished(output: Path) -> Path:
    return output.with_suffix(".unfinished.npz")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--output", type=Path, default=Path("packager/panels", WEIGHTS_NAME))
    given = parser.parse_args()
    count = sum(each.numel() for each in Network().parameters())
    print(f"{count:,} weights, {given.steps * _WORKERS * _NEW:,} pages")
    pooled = torch.zeros(2, _WORKERS, count).share_memory_()
    barrier = torch.multiprocessing.get_context("spawn").Barrier(_WORKERS)
    torch.multiprocessing.spawn(_work, (given, pooled, barrier), _WORKERS)
    _unfinished(given.output).replace(given.output)


if __name__ == "__main__":
    main()
