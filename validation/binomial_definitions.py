"""Each binomial method's definition in mpmath: does it accept k of m at this p?"""

from functools import cache

from definitions import Accepts, Real, ranked
from mpmath import mp, mpf


def ln_kernel(k: Real, m: int, p: Real) -> Real:
    return (k * mp.log(p) if k else 0) + ((m - k) * mp.log1p(-p) if k != m else 0)


def beta_cdf(a: Real, b: Real, x: Real) -> Real:
    """By the continued fraction DLMF 8.17.22, from ever deeper down until it settles."""
    if x * (a + b + 2) > a + 1:
        return 1 - beta_cdf(b, a, 1 - x)

    def fraction(depth: int) -> Real:
        rest = mpf(1)
        for j in range(depth, -1, -1):
            even = (j + 1) * (b - j - 1) * x / ((a + 2 * j + 1) * (a + 2 * j + 2))
            rest = 1 - (a + j) * (a + b + j) * x / ((a + 2 * j) * (a + 2 * j + 1)) / (1 + even / rest)
        return rest

    depth, shallow, deep = 16, fraction(4), fraction(16)
    while abs(shallow / deep - 1) > mpf("1e-25"):
        depth *= 2
        shallow, deep = deep, fraction(depth)
    return x**a * (1 - x) ** b / (a * mp.beta(a, b) * deep)


@cache
def cdf(k: int, m: int, p: Real) -> Real:
    return mpf(k >= m) if k < 0 or k >= m else beta_cdf(mpf(m - k), mpf(k + 1), 1 - p)


def binomial(method: str, k: int, m: int, miss: Real) -> Accepts:
    z = mp.sqrt(2) * mp.erfinv(1 - miss)

    def log_ratio(j: int, p: Real) -> Real:
        return ln_kernel(j, m, p) - ln_kernel(j, m, mpf(j) / m) if j <= m else -mp.inf

    def smaller_tail(j: int, p: Real) -> Real:
        return min(cdf(j, m, p), 1 - cdf(j - 1, m, p))

    def wald(passed: Real, trials: Real) -> Accepts:
        return lambda p: (passed - trials * p) ** 2 <= z * z * passed * (trials - passed) / trials

    def equal_tails(below: Real) -> bool:
        """The tail that points past a boundary rejects nothing."""
        return bool((k == m or below > miss / 2) and (k == 0 or below < 1 - miss / 2))

    definitions: dict[str, Accepts] = {
        "clopper-pearson": lambda p: smaller_tail(k, p) > miss / 2,
        "blaker": lambda p: ranked(k, lambda j: smaller_tail(j, p), lambda j: cdf(j, m, p), miss),
        "feldman-cousins": lambda p: ranked(k, lambda j: log_ratio(j, p), lambda j: cdf(j, m, p), miss),
        "mid-p": lambda p: equal_tails((cdf(k, m, p) + cdf(k - 1, m, p)) / 2),
        "jeffreys": lambda p: equal_tails(1 - beta_cdf(k + mpf(0.5), m - k + mpf(0.5), p)),
        "wilks": lambda p: -2 * log_ratio(k, p) <= z * z,
        "wilson": lambda p: (k - m * p) ** 2 <= z * z * m * p * (1 - p),
        "agresti-coull": wald(k + z * z / 2, m + z * z),
        "wald": wald(mpf(k), mpf(m)),
    }
    return lambda p: 0 < p < 1 and definitions[method](p)
