"""From solvers to answers: the choice of method, certified digits and quantiles."""
