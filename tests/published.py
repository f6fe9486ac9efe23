"""Figures from Bekele and Thall (2004), with the misprints corrected that the manual lists."""

TOXICITIES = {
    "Myelosuppression": "3 without fever, 4 without fever, 3 with fever, 4 with fever",
    "Dermatitis": "3, 4",
    "Liver": "2, 3, 4",
    "Nausea/vomiting": "3, 4",
    "Fatigue": "3, 4",
}
WEIGHTS = [1, 1.5, 5, 6, 2.5, 6, 2, 3, 6, 1.5, 2, 0.5, 1]  # Table 1

# Table 2: outcomes, decision, likely dose, mean burden.
COHORTS = [
    ("M4f, D4, none, none", "r", 400, 3.0),
    ("M4nf, L3, F4, N4", "e", 200, 1.875),
    ("M3nf+D3+N3, M3nf, M3nf, M3nf", "e", 300, 2.0),
    ("D4, D4, L2, L2", "d", 600, 4.0),
    ("M3nf+F3, M3nf+F3, L2+F3, N3", "e", 300, 1.75),
    ("M4f, L4, D4, none", "d", 700, 4.5),
    ("D3, D3, none, none", "e", 100, 1.25),
    ("M3nf, D3, F3, F3", "e", 200, 1.125),
    ("D3, D4, L2, L2", "r", 400, 3.125),
    ("M3f+N3, M3f+D3+N3, D3+F3+N3, F3+N3", "d", 800, 5.5),
    ("M3nf+D3+F3, F3, L2, N4", "e", 300, 2.125),
    ("L3, L3, none, none", "e", 200, 1.5),
    ("M3f+D3+F4, M3f+D3+F4, M3nf+F4, D3+F4", "d", 900, 5.625),
    ("M3nf+N3, F4, L2, D3+N3", "e", 300, 2.375),
    ("D4+F4, L3+F4, L2+N4, N4", "d", 600, 4.25),
    ("M3nf+F4, L2+F3, M3nf+D3+N4, L2", "r", 500, 3.0),
]

# Table 3: each cohort's dose and outcomes.
TRIAL = [
    (400, "M3nf+D3+N3, M3nf, M3nf, none"),
    (500, "D3, none, M3nf+D3, M4nf+L2"),
    (600, "D3, L2, D3"),
    (700, "M3nf, L3, F3, M3f+D4+N3+F3"),
    (600, "M3nf+N3, M3nf, D3+L2, D3"),
    (600, "none, D3, M4nf, M4nf"),
    (700, "M3nf+L2, M3nf, M3nf+N4, M3nf"),
    (700, "M3f, M3nf+D3+N3, F3, F3"),
    (700, "M4nf+L2+N3, M3nf+D3, none, L3"),
    (700, "L3"),
]
