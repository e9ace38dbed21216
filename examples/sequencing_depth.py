"""How deep must I sequence to see 95% of this library?

The counts in `library_counts.csv` are synthetic, and stand for a pilot run. A guide is seen once it has 10 reads.
"""

from pathlib import Path

from ccp_exact import certified, read_problem

COUNTS, READS_PER_GUIDE, GUIDES = Path(__file__).with_name("library_counts.csv"), 10, 114

print("reads  guides seen  in the worst 5% of runs")
for reads in (1000, 2000, 4000, 8000, 16000):
    seen = certified(read_problem(COUNTS, t=READS_PER_GUIDE, after=reads), digits=4)
    print(f"{reads:>5}  {seen.mean():>11}  {seen.quantile(0.05)} or fewer")

wait = certified(read_problem(COUNTS, k=GUIDES, t=READS_PER_GUIDE))
for level, reads in zip((50, 99), wait.quantile(["50%", "99%"]), strict=True):
    print(f"{reads} reads see {GUIDES} of the 120 guides in {level}% of runs")
