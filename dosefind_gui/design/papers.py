"""The papers that reports cite."""

BEKELE_THALL = (
    "Bekele BN, Thall PF (2004). Dose-finding based on multiple toxicities in a soft tissue sarcoma trial. "
    "Journal of the American Statistical Association 99, 26–35."
)
YANG_YE = "Yang X, Ye K (2012). A phase I dose-finding study based on polychotomous toxicity responses."
YE_ET_AL = (
    "Ye K, Yang X, Ji Y, Wang M (2021). A system for determining maximum tolerated dose in clinical trial. "
    "Statistical Theory and Related Fields 5, 288–302."
)
YANG_YE_WANG = (
    "Yang X, Ye K, Wang Y (2011). A study of the probit model with latent variables in phase I clinical trials. "
    "Working paper 0030MSS-432-2010, University of Texas at San Antonio."
)
OQUIGLEY_PEPE_FISHER = (
    "O'Quigley J, Pepe M, Fisher L (1990). Continual reassessment method: a practical design for phase 1 clinical "
    "trials in cancer. Biometrics 46, 33–48."
)
CHEUNG_CHAPPELL = (
    "Cheung YK, Chappell R (2000). Sequential designs for phase I clinical trials with late-onset toxicities. "
    "Biometrics 56, 1177–1182."
)
LEE_CHEUNG = (
    "Lee SM, Cheung YK (2009). Model calibration in the continual reassessment method. Clinical Trials 6, 227–238."
)
OQUIGLEY_PAOLETTI_MACCARIO = (
    "O'Quigley J, Paoletti X, Maccario J (2002). Non-parametric optimal design in dose finding studies. "
    "Biostatistics 3, 51–56."
)
