"""Finishing a sticker album with rare stickers, some of them already owned.

A sticker that is already owned needs 0 more copies. It still turns up, and wastes a draw.
"""

from ccp_exact import Problem, certified

# Common and owned, common and missing, rare and owned, rare and missing. A rare one is 5 times scarcer.
album = Problem.from_weights([5, 5, 1, 1], counts=[400, 200, 10, 30], t=[0, 1, 0, 1])
stickers = certified(album, digits=6)

print(f"stickers still to buy: {stickers.mean()} on average, give or take {stickers.std()}")
print(f"enough for 9 collectors in 10: {stickers.quantile(0.9)}")
print(f"chance that 5000 are enough: {stickers.cdf(5000)}")
