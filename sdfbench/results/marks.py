"""The marks that a recovery experiment must meet. They are fixed before any is run."""

MOST_FAILED = 0.05
COVERAGE = (0.90, 0.98)
MEDIAN_GAP = 0.25
# From the shortest sample to one this many times as long, the SDF's error must fall to this share.
LONGER, SHRUNK = 4, 0.75
MARKS = (
    f"To pass, at most {MOST_FAILED:.0%} of the replications may fail. 95% intervals must cover "
    f"{COVERAGE[0]:.0%} to {COVERAGE[1]:.0%} of the time, give or take two Monte Carlo errors. A "
    f"parameter without intervals needs a median within {MEDIAN_GAP:.0%} of the truth. The SDF "
    f"must be nearer the true one than a constant is, and in a sample {LONGER} or more times the "
    f"shortest, its error must be under {SHRUNK:.0%} of the error there."
)

# The ranking study's marks. Each is the least and the most that a share of samples may be.
FIRST_WHEN_TRUE = "ff3"
TRUE_FIRST = (0.75, 1.0)
USELESS_FIRST = (0.0, 0.05)
TRUE_BEATEN = (0.0, 0.10)
DISTANCE_COVERED = (0.88, 1.0)
SIZE = (0.02, 0.10)
# With fewer samples than this, a share may stray from its mark by two Monte Carlo errors.
ENOUGH_SAMPLES = 500
RANKING_MARKS = (
    f"Each cell has these marks. By the penalised distance, a true {FIRST_WHEN_TRUE}, or a "
    f"rival that equals it in population, is first at least {TRUE_FIRST[0]:.0%} of the time, and "
    f"the useless model at most {USELESS_FIRST[1]:.0%}. The true model is called beaten at most "
    f"{TRUE_BEATEN[1]:.0%} of the time. The interval of each model but the useless one covers its "
    f"population distance at least {DISTANCE_COVERED[0]:.0%} of the time. At 5%, the "
    "specification test rejects the true model, and the rank test passes the useless factor, "
    f"{SIZE[0]:.0%} to {SIZE[1]:.0%} of the time. With under {ENOUGH_SAMPLES} samples, each mark "
    "is widened by two Monte Carlo errors."
)

# The marks of a standing's rules, by their keys in `StandingRates`, and the truths that they bind.
MARKED_TRUTHS = ("capm", "ff3", "carhart")
STANDING = {
    "truth_or_larger_leads": (0.90, 1.0),
    "noise_leads": (0.0, 0.05),
    "truth_behind": (0.0, 0.10),
}
ENOUGH_STANDINGS = 300
STANDING_MARKS = (
    f"To pass, where one of {', '.join(MARKED_TRUTHS)} is true, it or a larger model must lead at "
    f"least {STANDING['truth_or_larger_leads'][0]:.0%} of the time, noise at most "
    f"{STANDING['noise_leads'][1]:.0%}, and it may be called behind at most "
    f"{STANDING['truth_behind'][1]:.0%}. With under {ENOUGH_STANDINGS} samples, each mark is "
    "widened by two Monte Carlo errors."
)
