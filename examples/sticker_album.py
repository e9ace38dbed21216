"""Finishing a sticker album from packs of five different stickers.

A sticker that is already owned needs 0 more copies. It still turns up, and takes up room in a pack.
"""

from ccp_exact import Problem, certified, together

STICKERS, PACK = 682, 5

album = Problem.uniform(STICKERS, pack=PACK)
cases = {
    "from the start": album,
    "with the last 50 bought singly": Problem.uniform(STICKERS, k=STICKERS - 50, pack=PACK),
    "with 19 still missing": Problem.from_weights([1, 1], counts=[663, 19], t=[0, 1], pack=PACK),
    "the luckiest of 30, who do not swap": together([album] * 30, finish=1),
}
print(f"{'packs':<36}  mean   enough 9 times in 10")
for name, problem in cases.items():
    packs = certified(problem, digits=4)
    print(f"{name:<36}  {packs.mean()}  {packs.quantile(0.9)}")

print(f"stickers after 300 packs: {certified(Problem.uniform(STICKERS, pack=PACK, after=300), 4).mean()}")
