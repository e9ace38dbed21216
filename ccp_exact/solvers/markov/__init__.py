"""The paper's Markov chains: BA, UDA and DPSA."""
