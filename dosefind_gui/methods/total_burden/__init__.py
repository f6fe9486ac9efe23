"""Total toxicity burden on a multivariate ordinal probit model (Bekele and Thall 2004)."""
