"""Each question as an integer random variable, with the solvers that apply to it."""
