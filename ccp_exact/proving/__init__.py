"""The mathematics of proofs, which knows no coupons: signs of polynomials and of sums of powers, and harmonic sums."""
