"""How deep to sequence a skewed screening library, from the counts of a pilot run.

The counts in `library_counts.csv` are synthetic: 120 guides with log-normal abundance.
"""

from pathlib import Path

from ccp_exact import Problem, certified, read_problem

COUNTS, READS_PER_GUIDE = Path(__file__).with_name("library_counts.csv"), 30

print("guides covered  reads to be 95% sure  if the library were even")
for guides in (60, 108, 118):
    library = read_problem(COUNTS, k=guides, t=READS_PER_GUIDE, column="reads")
    even = Problem.uniform(library.n, k=guides, t=READS_PER_GUIDE)
    print(
        f"{guides:>7} of {library.n}  {certified(library).quantile(0.95):>20}  {certified(even).quantile(0.95):>24}"
    )
