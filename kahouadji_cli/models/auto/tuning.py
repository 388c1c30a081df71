"""The constants of `auto` that were chosen rather than derived, each with its reason.

`benchmarks/auto_tuning.py` halves and doubles each. A memory is what a year counts for against the next,
and a doubt is the weight of a prior. docs/auto.md says which data set them. To change a constant that
version 0.2.0 read changes the numbers of `--auto 0.2`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """One instance, `TUNING`, serves every run."""

    # Which files are pooled.
    least_series: int = 5
    """The median growth of fewer series is mostly one series' own."""
    most_years_ahead: int = 12
    """Further ahead, no file has a record to learn from."""
    most_origins: int = 48
    """The global model learns from this many earlier origins: sixteen years of three terms."""
    large_panel: int = 2000
    """From this many series on, time and memory matter."""
    most_origins_if_large: int = 18
    """Thousands of series say enough from fewer origins."""

    # Shocks to one series.
    shock_least_changes: int = 6
    """With fewer changes on a year ago, their spread is unknown."""
    shock_deviations: float = 5
    """A change is unusual beyond this many robust deviations. Real changes have heavy tails."""
    shock_deviations_while_short: float = 20
    """This, over the number of changes, is added: a short record understates the spread."""
    shock_least_change: float = 0.1
    """A smaller change on a year ago is no shock, however steady the series has been."""
    shock_most_years: int = 3
    """A departure that lasts longer is a new level. The pandemic's lasted two or three years."""
    shock_mostly: float = 0.65
    """A shock has passed when this share of it is undone, since few recoveries are whole."""
    shock_most_zeros: float = 0.25
    """With a larger share of zeros, a zero is no shock."""
    shock_least_seasons: int = 4
    """With fewer seasons, one odd term may as well be that term's new size."""

    # Growth on a year ago.
    fastest_growth: float = 1
    """In logarithms. A faster growth is an opening or a closing, and says nothing more."""
    earlier_term: float = 0.3
    """What a term's growth counts for against the next term's, which is fresher news."""
    persistence_doubt: float = 2
    """A series' persistence is taken as if this many more years had shown none."""

    # A series on its own.
    lone_origins: int = 40
    """Older errors weigh next to nothing."""
    lone_growth_kept: float = 0.45
    """The share of the latest growth that colleges, one at a time, kept in the next year."""
    lone_growth_fading: float = 0.8
    """What is left of that growth in each further year: the usual damping of a trend."""
    lone_by_persistence: float = 0.7
    """More is kept by a series whose growth has lasted before."""
    lone_typical_growths: float = 2
    """A growth is softened to this many typical ones, since a leap is seldom repeated."""
    lone_doubt: float = 3
    """A short record says little of which of the two forecasts is the better."""
    lone_odds: float = 2.4
    """Log odds on the structural models before any record, so as not to lose on M1 and M3."""
    lone_odds_by_change: float = 4
    """Added for each e-fold by which a yearly series' changes exceed the next. Then its last is noise."""
    lone_calm_change: float = 0.05
    """Enrolment typically changes by less than this in a year, and tourism by more."""
    lone_odds_by_record: float = 20
    """With a long record, errors that are an eighth larger cancel those odds."""

    # The global model's first stage.
    growth_by_years: float = 0.6
    """A growth's weight rises with this power of the years ahead. Below 1, growth fades."""
    ridge: float = 15
    """The prior weights count as this many forecasts."""
    ridge_by_series: float = 2
    """A shared signal is one piece of evidence, so its prior grows by this with each series."""
    typical_growths: float = 1.5
    """A growth is softened to this many of the file's usual ones, since a leap is seldom repeated."""
    shared_growths: tuple[float, ...] = (9, 3, 3)
    """Likewise the file's structural change, its latest growth and that of the year before."""
    small_count: float = 150
    """A larger count's changes are seldom Poisson noise, even where they are as small."""
    least_scale: float = 0.1
    """This share of the file's usual growth is added to a series' own, which may be none."""
    most_change: float = 8
    """No series is moved by more than this many of its own typical growths a year."""
    reweighting_rounds: int = 8
    """Of reweighted least squares. The weights no longer move after that many."""
    small_miss: float = 0.3
    """In typical growths. Smaller misses count as squares, which keeps the reweighting stable."""

    # Shocks to a whole file.
    common_least_years: int = 3
    """Fewer growths cannot show which of them is the unusual one."""
    common_deviations: float = 5
    """A year is a shock beyond this many median deviations: over three standard ones."""
    common_least_change: float = 0.05
    """In a very steady file, such as Waterloo's, a smaller change is news about the trend."""
    common_rebound: float = 0.25
    """The share of a fresh shock that is expected to be undone. About half of the real ones were."""

    # Shrinking towards a series' own level.
    count_padding: float = 10
    """Added to a count before its logarithm is taken, so that going from 1 to 3 is no tripling."""
    padding: float = 0.02
    """The same for other values, as a share of their mean, so that a zero has a logarithm."""
    record_memory: float = 0.9
    """A series' errors and growths are remembered for about ten years."""
    level_memory: float = 0.55
    """A level rests on the last two or three years."""
    season_memory: float = 0.8
    """A term's share of its year changes more slowly than the level does."""
    most_gaps: float = 0.15
    """With more of its recent values missing, a series' growth is mostly that of the filling."""
    size_class_width: float = 2.5
    """In logarithms of size: a course of 10 learns much from one of 30, and little from one of 1,000."""
    size_class_doubt: float = 25
    """A class follows the whole file until it holds about this many changes."""
    noise_doubt: float = 0.5
    """One year already says much of how noisy a series is."""
    usual_noise: float = 0.15
    """A yearly change of this size is taken to be half noise. It is also the guess before any data."""
    most_pull: float = 3
    """In typical changes. A value further from its level than this has more likely moved for good."""
    towards_level: float = 0.28
    """This and the next five weights were set by a median regression over the enrolment files."""
    by_persistence: float = 0.6
    """Of the distance from the level, times the autocorrelation of changes in series of that size."""
    towards_latest_term: float = 0.35
    """Where terms are alike, the latest is fresher news than the same term a year ago."""
    towards_other_terms: float = 0.9
    """A course that seldom runs has too few values for a level in each term."""
    towards_structural: float = 0.25
    """The structural models filter a small count's chance changes well."""
    tilt: float = 0.08
    """Falls outlast rises, so the median lies this many typical errors lower."""
    whole_below: float = 20
    """A smaller count is forecast as a whole number, as its median is."""

    # A series' own record against the file's.
    overruling_odds: float = 5
    """Log odds against a series' own simple forecasts, so that chance seldom overrules the file."""
    overruling_by_record: float = 15
    """What the logarithm of the ratio of their errors adds to those."""
    overruling_doubt: float = 4
    """A short record counts for less."""

    # Courses that do not always run.
    least_class: float = 5
    """A count that is usually smaller is often zero by chance alone."""
    least_pauses: float = 0.25
    """Rarer zeros are cancellations, which the level absorbs."""
    pattern_by_record: float = 1.5
    """What a wholly wrong guess of whether a course ran costs a pattern, in log odds."""
    least_chance: float = 0.15
    """A chance this near to 0 or 1 is a timetable, and is taken as certain."""

    # Intervals at the edges.
    poisson_changes: float = 6
    """After this many changes, a count's own record says how much it varies."""
    return_chance: float = 0.3
    """That a series comes back from a fresh jump. Any interval of over 40% then spans both levels."""
    after_jump: float = 0.2
    """A series that has just jumped is unsettled: its deviation is at least this share of the jump."""
    range_padding: float = 4
    """Added to a count's size, so that an error of 1 in a count near 0 is not an infinite share."""
    range_by_size: float = 0.7
    """As a series grows, its errors grow with this power of its size: between Poisson's 0.5 and 1."""
    range_class_width: float = 1.2
    """Errors change faster with size than persistence does, so intervals use narrower classes."""
    range_by_misses: float = 3
    """Near 80%, a bound that is 3% wider covers one more point in a hundred."""
    range_memory: float = 0.85
    """Calm and rough spells last several years."""
    range_doubt: float = 2
    """A series' record is taken with this many more years of its peers' usual error."""
    range_first_bound: float = 1.7
    """The 80% bound in mean errors, before any data. For normal errors it is 1.6."""
    range_by_years: float = 0.75
    """A bound grows with this power of the years ahead: between a random walk's 0.5 and a trend's 1."""
    range_most_by_years: float = 1.2
    """And with no higher power than this, which is already more than a mistaken trend gives."""
    range_doubtful_forecasts: float = 20
    """What the first bound and its growth count for against the file's own errors."""
    range_factor: float = 0.96
    """Early errors were measured against scales from short records, which makes their bound too wide."""
    range_in_sample: float = 1.05
    """Without `ranges`, the allowance for a record made with weights that were fitted to it."""
    other_seasons: float = 0.25
    """What an origin counts for if it is in another season than the real one."""

    # Two seasons, as of hours.
    cycles_least_origins: int = 10
    """The methods are judged from at least this many origins, and over a whole long cycle."""
    cycles_most_origins: int = 26
    """More origins are spaced out, to save time."""
    cycles_warm_up: int = 160
    """The periods that the structural models see before the first of those origins: about a week."""
    cycles_by_error: float = 5
    """A method's weight is its error to minus this power, so one that is 15% worse has half."""
    cycles_ridge: float = 1e-5
    """Neighbouring lags are nearly collinear. This keeps the autoregression solvable."""
    cycles_ridge_on_changes: float = 1e-3
    """Changes are noisier than levels, and need more."""
    cycles_least_for_logarithms: float = 0.002
    """A value under this share of the mean would have a wild logarithm."""
    cycles_shift: float = 0.1
    """This share of the mean is then added first."""
    cycles_freedom: int = 5
    """Of Student's t: real errors have heavy tails."""
    cycles_widening: float = 0.35
    """Beyond the steps with a record, errors grow with this power: less than a random walk's 0.5."""
    cycles_noise_margin: float = 1.3
    """A harmonic must exceed its noise by this factor, since the noise is itself estimated."""
    cycles_special_date: float = 5
    """A date is special if the methods with and without the year differ by this many deviations."""

    # Flows: continuing students and grades.
    flow_memory: float = 0.85
    """The share of a cohort that moves up drifts, so about six years are remembered."""
    flow_towards_others: float = 0.2
    """A school's grades gain and lose pupils alike, so each share is drawn this far to theirs."""
    flow_usual_misses: float = 1.5
    """But by no more than this many usual misses: a grade that admits from outside differs for good."""
    flow_doubt: float = 2
    """A grade's record is taken with this many more years of its school's."""
    flow_trust: float = 0.85
    """The weight of the continuing share against the series' own forecast. NEIU's did best so."""

    # Intermittent demand.
    demand_least_periods: int = 8
    """With fewer, zeros cannot be told from a late start."""
    demand_least_zeros: float = 0.25
    """The usual line between smooth and intermittent demand: 1.32 periods between demands."""
    demand_small_count: float = 4
    """Counts that are mostly no larger than this are too noisy for trends."""
    demand_least_zeros_if_small: float = 0.1
    """So this share of zeros is enough for such counts."""
    demand_least_zeros_in_terms: float = 0.5
    """Years and terms need more, since their global model serves small counts too."""
    demand_least_disorder: float = 0.5
    """Zeros that come and go less than half as often as chance would have it follow a pattern."""
    demand_missed: float = 8
    """A series has stopped when its run of zeros has a chance of e to minus this."""
    demand_most_periods: int = 730
    """Two years of days. Even the slowest rate has forgotten what is older."""
    demand_least_series: int = 10
    """Fewer series teach only noise."""
    demand_most_series: int = 1000
    """More series only take time."""
    demand_quantiles: int = 40
    """Of a demand's size, kept for the intervals: enough for the 2.5% tail."""
    demand_alphas: tuple[float, ...] = (0.005, 0.015, 0.04, 0.1, 0.2)
    """The weights of the latest period, from nearly a plain mean to the top of Croston's usual range."""
    demand_evidence: float = 0.5
    """An observation counts as this much: errors that are mostly zeros are far from normal."""
    demand_most_evidence: float = 100
    """No rate is the true one, so a long history weighs as at most this many observations."""
    demand_noise_margin: float = 1.5
    """Seasons must differ by this many times their noise, which is itself poorly known."""
    demand_trial_origins: int = 24
    """The file's line through the rates is fitted at this many origins: two years of months."""
    demand_trial_steps: int = 6
    """And this far ahead, since one period holds too few demands."""
    demand_doubtful_demands: float = 100
    """That line is half believed at this many demands."""

    # The regression on covariates.
    regression_most_indicators: int = 24
    """A longer cycle is seen too few times to give each of its seasons a coefficient."""
    regression_slow_waves: int = 3
    """Summer and winter need this many harmonics of the year."""
    regression_most_waves: int = 16
    """The weeks around Christmas need the fast ones too."""
    regression_prior_rounds: int = 6
    """Of re-estimating the priors. Forecasts hardly move after that many."""
    regression_noise_doubt: float = 3
    """The file's usual noise counts as this many of a series' own observations, which may be as few."""
    regression_most_evidence: float = 300
    """No model is the true one, so a long history weighs as at most this many observations."""
    regression_exceptions: float = 0.03
    """This much of a series' vote goes to every candidate, since a series may be an exception."""
    regression_least_share: float = 0.02
    """This much of the prior survives the file's votes, so that no candidate is ruled out."""
    regression_likeness: float = 0.15
    """Before any data, series are expected to differ in a coefficient by this share of it."""
    regression_steady_odds: float = 2.0
    """The prior log odds of a steady level, which a short series cannot tell from a wandering one."""
    regression_steady_odds_of_share: float = 4.5
    """A yield is steadier than what it is a yield of."""
    regression_work: int = 60_000
    """To bound the time, the priors are learnt from this many series over the square of the columns."""
    regression_most_series: int = 200
    """More series than this teach no more."""
    regression_least_series: int = 20
    """Fewer teach too little, however many columns there are."""
    regression_to_replace_pooled: float = 0.3
    """The share of variance that regressors must explain to replace what the whole file has taught."""
    regression_to_stand_alone: float = 0.5
    """And for the regression's simple errors to replace the series' own richer models."""
    regression_few_values: int = 60
    """With fewer, a series on its own cannot tell the error models apart."""
    regression_most_if_thin: float = 0.5
    """So its regression is hedged: it gets at most this weight."""
    regression_odds: float = 3.0
    """The log odds against the regressors before any data. It keeps the cost of a useless one low."""
    regression_share_odds: float = 40
    """How much likelier a plain share is than each other form. Data soon reject it if it is false."""
    regression_gain_doubt: float = 20
    """The file's gain from its regressors counts as this many of a series' own observations."""

    # Regressors one at a time, without the part `regression`.
    single_origins: int = 48
    """A regressor is judged from this many origins. Older errors say little."""
    single_least_forecasts: int = 3
    """Fewer could flatter any regressor."""
    single_odds: float = 2.5
    """The log odds against a regressor before any data, so that a useless one costs little."""
    single_evidence: float = 0.75
    """Errors at neighbouring origins overlap, so each counts for less than one."""


TUNING = Tuning()
