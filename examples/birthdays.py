"""Shared birthdays: the draws are people, and one day has to reach t of them."""

from ccp_exact import Problem, certified, exact

print(f"two of four people share a birthday with probability {exact(Problem.uniform(365, k=1, t=2)).cdf(4)}")
for t in (2, 3, 10):
    print(
        f"an even chance that {t} share one takes {certified(Problem.uniform(365, k=1, t=t)).quantile('1/2')} people"
    )

leap_years = Problem.from_weights([400, 97], counts=[365, 1], k=1, t=2)
print(f"with 29 February, 23 people share one with probability {certified(leap_years, digits=10).cdf(23)}")
print(
    f"a 128-bit hash likely collides after {certified(Problem.uniform(2**128, k=1, t=2)).quantile('1/2')} inputs"
)
