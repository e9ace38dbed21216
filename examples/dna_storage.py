"""Reads needed in DNA storage with an erasure code.

A file is stored on n strands and can be rebuilt from any k of them. A strand can be decoded once
it has been read t times, and some reads are useless.
"""

from ccp_exact import Problem, certified

DATA_STRANDS, READS_PER_STRAND, USELESS_READS = 900_000, 10, "5%"

print("redundancy  mean reads   reads to be 99% sure")
for percent in (0, 1, 10, 50):
    strands = DATA_STRANDS * (100 + percent) // 100
    reads = certified(
        Problem.uniform(strands, k=DATA_STRANDS, t=READS_PER_STRAND, null=USELESS_READS), digits=9
    )
    print(f"{percent:>9}%  {reads.mean()}   {reads.quantile('0.99')}")
