"""Portfolio and consumption rules by the conditional method of moments (Brandt 1999).

Shapes use T observations, N risky assets, K predictors and S states.
"""
