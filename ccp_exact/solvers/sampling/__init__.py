"""Monte Carlo: coupons really drawn, with NumPy."""
