"""Each method's definition in mpmath: does it accept this observation at this mu?"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any

from mpmath import mp, mpf

mp.dps = 40
Real = Any
Accepts = Callable[[Real], bool]


def ln_pmf(k: int, mean: Real) -> Real:
    return -mean if k == 0 else k * mp.log(mean) - mean - mp.loggamma(k + 1)


def terms_up_to(n: int, mean: Real) -> list[Real]:
    """P(n), P(n - 1), ... while they matter."""
    terms = [mp.exp(ln_pmf(n, mean))]
    for k in range(n, 0, -1):
        terms.append(terms[-1] * k / mean)
        if k < mean and terms[-1] < terms[0] * mpf("1e-35"):
            break
    return terms


@cache
def cdf(n: int, mean: Real) -> Real:
    return mp.fsum(terms_up_to(n, mean)) if n >= 0 else mpf(0)


class Law:
    """The Poisson law over all the counts that matter."""

    def __init__(self, mean: Real) -> None:
        self.last = int(mean + 11 * mp.sqrt(mean) + 40)
        terms = terms_up_to(self.last, mean)[::-1]
        self.first = self.last + 1 - len(terms)
        self.sums = [mpf(0), *accumulate(terms)]

    def cdf(self, n: int) -> Real:
        return self.sums[min(max(n + 1 - self.first, 0), len(self.sums) - 1)]

    def reaching(self, total: Real) -> int:
        """The smallest n whose cdf reaches `total`."""
        return self.first - 1 + bisect_left(self.sums, total)

    def central(self, miss: Real) -> range:
        last = self.reaching(1 - miss / 2)
        return range(self.reaching(self.cdf(last) - (1 - miss)), last + 1)

    def shortest(self, miss: Real) -> range:
        starts = range(self.reaching(miss), self.first - 1, -1)
        return min(
            (range(start, self.reaching(self.cdf(start - 1) + 1 - miss) + 1) for start in starts), key=len
        )


def ranked(n: int, score: Callable[[int], Real], total: Callable[[int], Real], miss: Real) -> bool:
    """Whether the run of outcomes that outrank n holds less than the level. `total` is their cdf."""
    own = score(n)
    if score(n + 1) > own:
        reach = next(2**power for power in range(1, 40) if score(n + 2**power) <= own)
        last = n + bisect_left(range(n + 1, n + reach), True, key=lambda k: score(k) <= own)
        return bool(total(last) - total(n) < 1 - miss)
    first = bisect_left(range(n), True, key=lambda k: score(k) > own)
    return bool(total(n - 1) - total(first - 1) < 1 - miss)


def by_likelihood_ratio(n: int, b: Real, miss: Real, reference: Callable[[int], Real]) -> Accepts:
    return lambda mu: ranked(
        n, lambda k: ln_pmf(k, mu + b) - ln_pmf(k, reference(k)), lambda k: cdf(k, mu + b), miss
    )


def bisect(holds: Accepts, inside: Real, outside: Real, steps: int = 90) -> Real:
    for _ in range(steps):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def roe_woodroofe(n: int, b: Real, miss: Real) -> Accepts:
    weights = [term / cdf(n, b) for term in terms_up_to(n, b)][::-1] if b else [mpf(1)]
    least = n + 1 - len(weights) if b else 0
    splits = [(least + i, weight) for i, weight in enumerate(weights) if weight > mpf("1e-35")]

    def q(k: int, mu: Real) -> Real:
        term, total = mp.exp(ln_pmf(k - splits[0][0], mu)) if k >= splits[0][0] else mpf(0), mpf(0)
        for j, weight in splits:
            total, term = total + weight * term, term * max(k - j, 0) / mu
        return total

    @cache
    def peak(k: int) -> Real:
        return q(k, bisect(lambda mu: q(k - 1, mu) > q(k, mu), mpf("1e-30"), mpf(k + 1), 50))

    def accepts(mu: Real) -> bool:
        signal = Law(mu)
        return ranked(
            n, lambda k: q(k, mu) / peak(k), lambda k: sum(w * signal.cdf(k - j) for j, w in splits), miss
        )

    return accepts


def bayes_shortest(n: int, b: Real, miss: Real, mu: Real) -> bool:
    """Whether the values more probable than mu hold less than the level."""
    mode = max(b, mpf(n))
    far = b + mpf("1e-300") if mu + b > mode else 10 * mode + 200

    def is_denser(mean: Real) -> bool:
        return bool(ln_pmf(n, mean) >= ln_pmf(n, mu + b))

    other = bisect(is_denser, mode + mpf("1e-300"), far)
    return bool(abs(cdf(n, other) - cdf(n, mu + b)) / (cdf(n, b) if b else 1) < 1 - miss)


def poisson(method: str, n: int, b: Real, miss: Real, upper_of: Callable[[str, int, Real], Real]) -> Accepts:
    """`upper_of` gives another interval's upper limit, for the methods that are defined through one."""
    z = mp.sqrt(2) * mp.erfinv(1 - miss)

    @cache
    def posterior_mean(k: int) -> Real:
        return (k + 1) * cdf(k + 1, b) / cdf(k, b) if b else mpf(k + 1)

    def mandelkern_schultz(mu: Real) -> bool:
        law, switch = Law(mu + b), upper_of("classical", int(b), mpf(0))
        return n <= law.reaching(1 - miss) if mu + b <= switch else n in law.central(miss)

    def modified(mu: Real) -> bool:
        law = Law(mu + b)
        first = bisect_left(range(n + 2), True, key=lambda k: upper_of("roe-woodroofe", k, b) >= mu)
        return first <= n <= law.reaching(law.cdf(first - 1) + 1 - miss)

    def log_ratio(mu: Real) -> Real:
        return ln_pmf(n, mu + b) - ln_pmf(n, max(b, mpf(n)))

    if method == "roe-woodroofe":
        return roe_woodroofe(n, b, miss)
    definitions: dict[str, Accepts] = {
        "mandelkern-schultz": mandelkern_schultz,
        "classical": lambda mu: n in Law(mu + b).central(miss),
        "feldman-cousins-raw": by_likelihood_ratio(n, b, miss, lambda k: max(b, mpf(k))),
        "roe-woodroofe-modified": modified,
        "giunti": by_likelihood_ratio(n, b, miss, posterior_mean),
        "crow-gardner": lambda mu: n in Law(mu + b).shortest(miss),
        "garwood": lambda mu: miss / 2 < cdf(n, mu + b) and cdf(n - 1, mu + b) < 1 - miss / 2,
        "mid-p": lambda mu: miss < cdf(n, mu + b) + cdf(n - 1, mu + b) < 2 - miss,
        "upper-limit": lambda mu: cdf(n, mu + b) > miss,
        "lower-limit": lambda mu: cdf(n - 1, mu + b) < 1 - miss,
        "cls": lambda mu: cdf(n, mu + b) > miss * (cdf(n, b) if b else 1),
        "power-constrained": lambda mu: cdf(max(n, Law(b).reaching(mpf("0.16")) if b else 0), mu + b) > miss,
        "bayes-shortest": lambda mu: bayes_shortest(n, b, miss, mu),
        "wilks": lambda mu: -2 * log_ratio(mu) <= z * z,
    }
    return definitions[method]


def feldman_cousins_peak(n: int, b: Real, miss: Real, near: Real) -> Real:
    """The raw limit just after its jump at the first background above b; `near` is about that value."""

    def tie(k: int, background: Real) -> Real:
        def g(j: int) -> Real:
            return j * mp.log(max(background, j)) - max(background, j) if j or background else mpf(0)

        return mp.exp((g(k) - g(n)) / (k - n))

    def excess(k: int, background: Real) -> Real:
        return cdf(n, tie(k, background)) + 1 - cdf(k - 1, tie(k, background)) - miss

    start = max(n, int(b)) + 2
    k = start + bisect_left(
        range(start, int(start + 14 * mp.sqrt(start) + 60)), True, key=lambda k: excess(k, b) <= 0
    )
    mean = mp.findroot(
        lambda mean: mp.log((cdf(n, mean) + 1 - cdf(k - 1, mean)) / miss), (tie(k, b), k - 1), "anderson"
    )
    return mean - mp.findroot(lambda background: tie(k, background) - mean, mean - near)


def gaussian(method: str, x: Real, miss: Real) -> Accepts:
    z, delta = mp.sqrt(2) * mp.erfinv(1 - miss), mp.sqrt(2) * mp.erfinv(1 - 2 * miss)
    floor = mp.sqrt(2) * mp.erfinv(mpf("-0.68"))

    def misfit(value: Real, mu: Real) -> Real:
        return (value - mu) ** 2 - min(value, 0) ** 2

    def feldman_cousins(mu: Real) -> bool:
        low, high = (
            bisect(lambda v: misfit(v, mu) < misfit(x, mu), mu, mu + far, 130) for far in (-1e9, 1e3)
        )
        return bool(mp.ncdf(high - mu) - mp.ncdf(low - mu) < 1 - miss)

    def bayes(mu: Real) -> bool:
        return bool(mp.ncdf(min(x, abs(x - mu))) - mp.ncdf(-abs(x - mu)) < (1 - miss) * mp.ncdf(x))

    definitions: dict[str, Accepts] = {
        "mandelkern-schultz": lambda mu: x <= mu + delta if mu <= z else abs(x - mu) <= z,
        "classical": lambda mu: abs(x - mu) <= z,
        "feldman-cousins": feldman_cousins,
        "upper-limit": lambda mu: x >= mu - delta,
        "lower-limit": lambda mu: x <= mu + delta,
        "cls": lambda mu: mp.ncdf(x - mu) > miss * mp.ncdf(x),
        "power-constrained": lambda mu: max(x, floor) >= mu - delta,
        "bayes-shortest": bayes,
        "wilks": lambda mu: misfit(x, mu) <= z * z,
        "flip-flop": lambda mu: mu <= max(x, 0) + delta if x < 3 else abs(x - mu) <= z,
    }
    return definitions[method]
