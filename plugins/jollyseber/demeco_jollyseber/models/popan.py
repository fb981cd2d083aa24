"""The POPAN likelihood: that of the recaptures, times that of the first captures out of N animals.

With b(j) the share that enters just before occasion j, the share present and unmarked is
psi(j+1) = psi(j) (1 - p(j)) phi(j) + b(j+1). With P = Σ psi p, for the u(j) first captures, n in all,
L = N! / (N - n)! P^n (1 - P)^(N - n) Π (psi(j) p(j) / P)^u(j).

Animals with the same dots form a stratum with its own P. That of a group is their harmonic mean.
"""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from itertools import product
from typing import Any

import numpy as np
from attrs import evolve

from demeco import Catalogue, EstimationError
from demeco.toolkit import intervals
from demeco.toolkit.likelihood import Quantities, Shares
from demeco_capture.dataset import Array
from demeco_capture.modelling import Classes, Study, require_catches
from demeco_jollyseber.models.cjs import CJS, TINY, Rates, Tallies, expected_tallies, recapture_terms, tally
from demeco_jollyseber.models.recurrences import backward, forward

_ = Catalogue("demeco_jollyseber")

_MAX_GROUPS = 100
_STEP = 1e-5


class POPAN(CJS):
    """Each group that any candidate names has its own N, so that their likelihoods compare.

    An unmarked animal has the rates of one that is marked just then.
    """

    def __init__(self, study: Study, phi: str, p: str, pent: str) -> None:
        require_catches(study.data)
        formulas, occasions = [phi, p, pent, *study.formulas], study.data.occasions
        strata, past = study.classes(formulas), study.past_in(formulas)
        grid = study.grid("pent", strata, np.ones((strata.size, occasions), bool), {}, first=0, periods=True)
        group = grid.distinct(strata.variables, grid.used)[1][::occasions]
        if group.max() >= _MAX_GROUPS or strata.smooth or strata.varying or study.ages or "cohort" in past:
            raise EstimationError(
                _(
                    "POPAN takes groups, but neither cohorts nor individual covariates, which are unknown "
                    "for the animals never caught. Use --model cjs."
                )
            )
        if not study.data.summary.caught[0, 0]:
            raise EstimationError(_("Nothing was caught at the first occasion. Remove it from the data."))
        counted, self._looked = tally(study, strata), study.watched(strata)
        self._group, self._member = group, (group == np.arange(group.max() + 1)[:, None]).astype(float)
        self._new, self._seen = counted.new, counted.new.sum(axis=1) + TINY
        self._caught = counted.new + np.pad(counted.seen, ((0, 0), (1, 0)))
        self._lost = counted.lost
        self._marked = self._member @ self._seen
        self._cohorts = bool(past and study.data.histories)
        study = _with_every_cohort(study, strata) if self._cohorts else study
        self._lay_out(study, study.marked_classes(formulas), phi, p, first=1)
        homes = (
            self.classes.of[-grid.used.size :] if self._cohorts else np.arange(strata.size).repeat(occasions)
        )
        self._home = homes.reshape(-1, occasions)
        self._home_p = self._home * occasions + np.arange(occasions)
        self._home_phi = self._home[:, :-1] * (occasions - 1) + np.arange(occasions - 1)
        self.pent = Shares(grid, pent, study.fixes, reference=np.arange(occasions) == 0)
        self.parts.append(self.pent)
        self._entries = self.pent.grid.rows(["occasion", *self.pent.names])
        self._groups = grid.rows(strata.variables)[1]

    def _unmarked_rates(self, rates: Rates) -> tuple[Array, Array]:
        """By stratum: survival and capture of the animals that are marked at each occasion."""
        return rates.phi.take(self._home_phi), rates.capture.take(self._home_p) * self._looked

    def _missed(self, beta: Array) -> Array:
        """N - n for each group."""
        return np.asarray(self._marked * np.exp(beta[-len(self._marked) :].clip(-40, 20)))

    def _totals(self, beta: Array, shares: Array) -> Array:
        """The N of each group, spread over its strata."""
        return np.asarray(
            ((self._marked + self._missed(beta)) / (self._member @ shares))[self._group] * shares
        )

    def _size_terms(self, beta: Array, caught: Array) -> tuple[float, Array, Array]:
        """The part of the objective that P enters, and its derivatives by P and by N."""
        from scipy.special import digamma, gammaln

        n, missed = self._marked, self._missed(beta)
        mean = n / (self._member @ (self._seen / caught))
        never = np.maximum(1 - mean, TINY)
        value = (
            gammaln(missed + 1) - gammaln(n + missed + 1) - missed * np.log(never) - n * np.log(mean)
        ).sum()
        by_mean = (missed / never - n / mean) * mean**2 / n
        by_caught = self._seen / caught * (1 + by_mean[self._group] / caught)
        by_total = digamma(missed + 1) - digamma(n + missed + 1) - np.log(never)
        return value + self._seen @ np.log(caught), by_caught, by_total

    def _poisson_terms(self, beta: Array, caught: Array, new: Array) -> tuple[float, Array, Array]:
        """The same for expected data: its confounding is that of the binomial, and its maximum the truth."""
        totals, n = self._totals(beta, self._seen), new.sum(axis=1)
        by_total = self._member @ (totals * caught - n) / (self._member @ totals)
        return totals @ caught - n @ np.log(totals), totals, by_total

    def objective(
        self, beta: Array, tallies: Tallies | None = None, new: Array | None = None
    ) -> tuple[float, Array]:
        rates, b = self.rates(beta), self.pent.values(self.split(beta)[2])
        value, by_phi, by_later = recapture_terms(tallies or self.tallies, rates.phi, rates.p[:, 1:])
        phi, p = self._unmarked_rates(rates)
        stay = (1 - p[:, :-1]) * phi
        psi = forward(stay, b)
        first = np.maximum(psi * p, TINY)
        caught, u = first.sum(axis=1), self._new if new is None else new
        size, by_caught, by_total = (
            self._size_terms(beta, caught) if new is None else self._poisson_terms(beta, caught, new)
        )
        by_first = by_caught[:, None] - u / first
        by_psi = backward(stay, by_first * p)
        onward, by_new, by_p = by_psi[:, 1:] * psi[:, :-1], by_first * psi, np.zeros(rates.p.shape)
        by_new[:, :-1] -= onward * phi
        by_p[:, 1:] = by_later
        by_phi += np.bincount(
            self._home_phi.ravel(), (onward * (1 - p[:, :-1])).ravel(), by_phi.size
        ).reshape(by_phi.shape)
        by_p += np.bincount(self._home_p.ravel(), (by_new * self._looked).ravel(), by_p.size).reshape(
            by_p.shape
        )
        slopes = [*self.pull(rates, by_phi, by_p), self.pent.pull(b, by_psi), by_total * self._missed(beta)]
        return value + size - (u * np.log(first)).sum(), np.concatenate(slopes)

    def expected(self, beta: Array) -> Callable[[Array], tuple[float, Array]]:
        return self._expecting(self.rates(beta), self._entering(beta))

    def _entering(self, beta: Array) -> Array:
        return np.asarray(self._totals(beta, self._seen)[:, None] * self.pent.values(self.split(beta)[2]))

    def _expecting(self, rates: Rates, entering: Array) -> Callable[[Array], tuple[float, Array]]:
        """The objective of the data that these animals would give."""
        phi, p = self._unmarked_rates(rates)
        new = p * forward((1 - p[:, :-1]) * phi, entering)
        by_class = np.bincount(self._home_p.ravel(), new.ravel(), rates.p.size).reshape(rates.p.shape)
        # Where capture follows the last capture, the classes of the data stand for the possible ones.
        tallies = expected_tallies(by_class + self._cohorts * self.tallies.new, rates.phi, rates.p[:, 1:])
        return partial(self.objective, tallies=tallies, new=new)

    @property
    def realises(self) -> bool:
        """Whether `_realised` holds, which it does unless rates depend on an animal's past."""
        return not self._cohorts

    def _realised(self, beta: Array) -> Array:
        """The variance of each estimate less the real number: for N, then B, by group and occasion.

        With V the inverse of the expected information, J the slopes of a number and C those of log L over
        the animals that it counts, this is J V J + number - 2 J V C. It is in proportion to the population,
        which is doubled here to keep N away from its edge. Losses on capture are left out of every term.
        """
        groups = len(self._marked)
        beta = np.append(beta[:-groups], np.log1p(2 * self._missed(beta) / self._marked))

        def numbers(at: Array) -> Array:
            entering = self._entering(at)
            return np.append(
                self._member @ forward(self.rates(at).phi, entering), self._member @ entering[:, 1:]
            )

        expected = self.expected(beta)
        information = intervals.jacobian(lambda at: expected(at)[1], beta, _STEP)
        curvatures, axes = np.linalg.eigh(np.nan_to_num(information + information.T) / 2)
        firm = curvatures > max(1e-4, 1e-9 * curvatures.max())
        J, C = intervals.jacobian(numbers, beta, _STEP), np.array([*self._shared(beta)])
        spread = (J @ axes[:, firm]) * ((J - 2 * C) @ axes[:, firm]) @ (1 / curvatures[firm])
        return np.asarray((spread + numbers(beta)) / 2)

    def _shared(self, beta: Array) -> Iterator[Array]:
        """The slopes of log L, summed over the animals present at each occasion; then over the recruits.

        Those present have entered and survived, so they behave as if none could die until then.
        """
        rates, entering = self.rates(beta), self._entering(beta)
        nobody, occasions = self._expecting(rates, 0 * entering)(beta)[1], np.arange(entering.shape[1])
        for member, t in product(self._member[..., None], occasions):
            reaching = backward(rates.phi, np.broadcast_to(1.0 * (occasions == t), entering.shape))
            safe = evolve(rates, phi=np.where(occasions[:-1] < t, 1, rates.phi))
            yield nobody - self._expecting(safe, member * entering * reaching)(beta)[1]
        for member, t in product(self._member[..., None], occasions[1:]):
            yield nobody - self._expecting(rates, member * entering * (occasions == t))(beta)[1]

    def start(self) -> Array:
        return np.concatenate([super().start(), self.pent.start(-1.0), np.full(len(self._marked), -1.0)])

    def quantities(self, beta: Array) -> list[Quantities]:
        rates, b = self.rates(beta), self.pent.values(self.split(beta)[2])
        phi, p = self._unmarked_rates(rates)
        psi = forward((1 - p[:, :-1]) * phi, b)
        totals = self._totals(beta, self._seen / (psi * p).sum(axis=1))[:, None]
        size = (
            self._by_cohort(totals * psi, rates.phi, p) if self._cohorts else self._together(totals * b, phi)
        )
        # Schwarz et al. (1993): entry is even over an interval, and some die before they can be caught.
        gross = totals * b[:, 1:] * np.where(phi < 1 - 1e-9, np.log(phi) / (phi - 1), 1)
        sizes, entries = self._indexes
        real = cache(lambda: self._realised(beta))
        there, joined = (
            (lambda: real()[: len(sizes)], lambda: real()[len(sizes) :]) if self.realises else (None, None)
        )
        return [
            *super().quantities(beta),
            Quantities.of(self.pent, b, self._entries),
            Quantities("N_super", self._groups, self._member @ totals[:, 0], "log", self._marked),
            Quantities(
                "N",
                sizes,
                (self._member @ size).ravel(),
                "log",
                least=(self._member @ self._caught).ravel(),
                realised=there,
            ),
            Quantities("B", entries, (self._member @ (totals * b[:, 1:])).ravel(), "log", realised=joined),
            Quantities("B_gross", entries, (self._member @ gross).ravel(), "log"),
            Quantities(
                "N_gross",
                self._groups,
                self._member @ ((totals * b)[:, 0] + gross.sum(axis=1)),
                "log",
                self._marked,
            ),
        ]

    @cached_property
    def _indexes(self) -> list[list[dict[str, Any]]]:
        """By group, for every occasion and for every interval."""
        occasions = self._home.shape[1]
        return [
            [{**group, "occasion": at} for group in self._groups for at in range(1, end + 1)]
            for end in (occasions, occasions - 1)
        ]

    def _together(self, entering: Array, phi: Array) -> Array:
        """N(j+1) = (N(j) - lost(j)) phi(j) + B(j)."""
        return forward(phi, entering - np.pad(self._lost * phi, ((0, 0), (1, 0))))

    def _by_cohort(self, unmarked: Array, phi: Array, p: Array) -> Array:
        """The same where survival may depend on the time since marking. Losses fall on all cohorts alike."""
        marked, size = np.zeros(unmarked.shape), unmarked.copy()
        for t in range(phi.shape[1]):
            marked[:, t] = unmarked[:, t] * p[:, t]
            kept = 1 - self._lost[:, t] / np.maximum(marked.sum(axis=1), TINY)
            marked *= kept[:, None] * phi[self._home, t]
            size[:, t + 1] += marked.sum(axis=1)
        return size


def _with_every_cohort(study: Study, strata: Classes) -> Study:
    """Add an empty history for each stratum and occasion of marking, to give the unmarked a class."""
    data, count = study.data, study.data.occasions
    like = np.unique(strata.of, return_index=True)[1].repeat(count).tolist()
    alone = tuple("0" * at + "1" + "0" * (count - at - 1) for at in range(count)) * strata.size
    covariates = {name: (*values, *(values[at] for at in like)) for name, values in data.covariates.items()}
    more = evolve(
        data, histories=data.histories + alone, counts=data.counts + (0,) * len(alone), covariates=covariates
    )
    return evolve(study, data=more)
