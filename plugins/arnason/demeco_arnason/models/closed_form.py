"""Arnason's estimators for three occasions, in matrix form (rows: from, columns: to), on a batch of studies.

n is caught and R released, by occasion and zone. m13 counts those caught at 1 and 3 but not at 2.
What is not defined comes out as NaN.
"""

import numpy as np
from attrs import frozen

from demeco_capture.dataset import Array, MArray


@frozen
class Counts:
    """Every array has the studies on its first axis."""

    n: Array
    R: Array
    m12: Array
    m13: Array
    m23: Array

    @classmethod
    def of(cls, summary: MArray) -> "Counts":
        m = summary.recaptures
        return cls(
            *(
                each[None].astype(float)
                for each in (summary.caught, summary.released[:2], m[0, :, 1], m[0, :, 2], m[1, :, 2])
            )
        )

    def resample(self, rng: np.random.Generator, size: int) -> "Counts":
        """Redraw the first study: new animals by Poisson, and each release among its observed fates."""
        n, R, m12, m13, m23 = (each[0] for each in (self.n, self.R, self.m12, self.m13, self.m23))
        kept = R / np.maximum(n[:2], 1)

        def fates(caught: Array, occasion: int, recaptures: Array) -> tuple[Array, Array]:
            released = rng.binomial(caught, kept[occasion])
            shares = np.pad(recaptures / np.maximum(R[occasion], 1)[:, None], ((0, 0), (0, 1)))
            return released, rng.multinomial(released, shares)[..., :-1]

        n1 = rng.poisson(n[0], (size, len(n[0])))
        R1, first = fates(n1, 0, np.hstack([m12, m13]))
        new12, new13 = np.split(first, 2, axis=-1)
        n2 = rng.poisson(n[1] - m12.sum(axis=0), n1.shape) + new12.sum(axis=1)
        R2, new23 = fates(n2, 1, m23)
        n3 = rng.poisson(n[2] - (m13 + m23).sum(axis=0), n1.shape) + (new13 + new23).sum(axis=1)
        return Counts(
            *(
                each.astype(float)
                for each in (np.stack([n1, n2, n3], 1), np.stack([R1, R2], 1), new12, new13, new23)
            )
        )


def _inverse(matrices: Array) -> Array:
    size = matrices.shape[-1]
    singular = (np.linalg.matrix_rank(matrices) < size)[:, None, None]
    return np.where(singular, np.nan, np.linalg.inv(np.where(singular, np.eye(size), matrices)))


def _diagonal(matrices: Array) -> Array:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def _settlers_factor(counts: Counts, w: Array) -> Array:
    """How much likelier to stay in a zone are all those released there at 2 than those that have not moved.

    The former include settlers, which all stay. The ratio of the zones' p is taken to be the same at 2 and 3.
    """
    arrivals = counts.m23 * w[:, 1, None]
    leaving = 1 - _diagonal(arrivals) / arrivals.sum(axis=-1)
    unsettled = _diagonal(counts.m12) * w[:, 0] / counts.n[:, 1]
    return np.asarray(np.nan_to_num((1 - leaving) / (1 - leaving / unsettled), nan=1).clip(1, 2))


def estimates(counts: Counts, model: str, *, as_published: bool, settlers: bool = False) -> dict[str, Array]:
    """Each value is by study, occasion and zone (or pair of zones).

    With `settlers`, Iwao's formula is freed of the bias that they give it.
    """
    n = counts.n
    R = counts.R
    m12 = counts.m12
    m13 = counts.m13
    m23 = counts.m23
    # Section 12.2: m' w = n at the next occasion, where w is the number at large for each one released.
    w = np.stack([(n[:, i + 1, None] @ _inverse(m))[:, 0] for i, m in enumerate((m12, m23))], 1)
    N = w * R + n[:, :2] - R
    phi = (m12 + m13 @ _inverse(m23) * R[:, 1, None]) / R[:, 0, :, None]
    phi_p = m23 / R[:, 1, :, None]
    if model != "general":  # section 13.2
        stays = np.eye(m12.shape[-1], dtype=bool)
        missed = R[:, 1] * _diagonal(m13) / _diagonal(m23)
        alive = _diagonal(m12) + missed * (
            _settlers_factor(counts, w) if settlers else 1
        )  # of those that stayed
        # The paper divides by the recaptures in the zone of origin, where those of the destination belong.
        divisor = _diagonal(m12)[:, :, None] if as_published else _diagonal(m12)[:, None]
        moved = alive[:, None] * m12 / divisor, m23 / (w[:, 0] * _diagonal(m12))[:, :, None]
        if model == "restricted":  # section 14.2
            moved = np.full_like(m12, np.nan), np.full_like(m12, np.nan)
        phi = np.where(stays, alive[:, None], moved[0]) / R[:, 0, :, None]
        phi_p = np.where(stays, phi_p, moved[1])
    S = phi.sum(axis=-1)
    found = {
        "p": n[:, :2] / N,
        "N": N,
        "phi": phi[:, None],
        "S": S[:, None],
        "psi": (phi / S[..., None])[:, None],
        "phi_p": phi_p[:, None],
    }
    return {name: np.where(np.isfinite(each), each, np.nan) for name, each in found.items()}


def growth_beyond_survival(counts: Counts) -> Array:
    """By study: the size at occasion 2, over the survivors of occasion 1. It is 1 if no animal joins.

    Survival rests on marked animals alone, but each size on the unmarked ones of the next occasion too.
    """
    found = estimates(counts, "general", as_published=False)
    left = found["N"][:, 0] - counts.n[:, 0] + counts.R[:, 0]
    return np.asarray(found["N"][:, 1].sum(axis=-1) / (left * found["S"][:, 0]).sum(axis=-1))
