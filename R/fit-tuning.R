# Every number that steers the estimator, with its reason. "Units" are those of the basis, in which
# a step of 1 changes utilities by about 1. Log-likelihoods are at weights near 1.

# Starts and units (fit-logit.R, fit-start.R, fit-feasible.R, fit-units.R) ----

start_thinning <- 16L # A large sample is first fitted on one in so many situations...
fewest_cells_to_thin <- 2^18 # ...if it has so many rows that a pass takes a millisecond...
fewest_thinned_answers <- 200 # ...and the part keeps so many answers for each coefficient.
most_thinning_gap <- 1.5 # A part that differs more from the whole has missed rare values.
start_logit_tol <- 2e-3 # A start needs two digits, which Newton's method has...
start_logit_steps <- 10L # ...within so many steps, unless the logit has no maximum.
least_start_scale <- 0.05 # Units: a scale near 0 would make every willingness to pay huge.
least_start_size <- 0.1 # Units: a lognormal or censored coefficient needs a slope to climb.
start_spread <- 0.5 # Units: away from 0, where the slope of a spread vanishes.
least_start_share <- 0.05 # The logarithm of an emptier share is too steep to leave.
most_score_unit <- 100 # Times the parameter: a spread near 0 has no score, but matters further out.
stale_unit <- 8 # A unit so many times too long spoils the differences of a Hessian.
steps_between_units <- 150L # A fit in sound units is over by then.
most_unit_rounds <- 6L # Each round shortens units by more than that, so a fit needs one or two.
start_gaps <- c(0.1, 1e-4) # Between thresholds: room to climb, or what tight bounds still leave.
far_from_answers <- 2 # Residuals so many times the answers' spread come from a wrong origin.
least_residual_part <- 1e-12 # Of the variance at the start: less is lost in rounding.
location_steps <- 30L # The trust region doubles its reach with each, up to a billion units.

# The climb (fit-climb.R, fit-spreads.R) ----

first_draws <- 32L # One block on the widest vector path: fewer would cost the same.
second_draws <- 128L # Enough to come within one run of the maximum on all the draws.
rough_tol <- c(first = 3e-3, second = 3e-4) # About the simulation noise on those draws.
# For skewed posteriors, finer steps would follow the bumps of single draws. Per answer, and in all.
skewed_tol <- c(relative = 2e-4, total = 0.7)
most_rough_steps <- 30L # Further steps on few draws would only fit their noise.
most_centred_runs <- 5L # A sound fit needs two.
most_sign_runs <- 9L # Rotated draws turn again after each run, and settle slowly.
# Proposals are fitted again after a run that gained more than this, which shows that it moved far.
# New proposals for skewed posteriors bring new noise, from which every run gains a little.
settled_gain <- list(
  least = 0.05, per_parameter = 1 / 200, people = 1000, if_rough = 40, if_skewed = 3
)
unsettled_gain <- 20 # Times that: after the last run, the optimiser is climbing a few weights.
kink_step <- 0.05 # Standard errors: a step that is too short to matter.
rounding_step <- 0.01 # The same where no kink excuses a stall.
most_kink_sides <- 12L # Few kinks meet in one point, and each has two sides.
spread_probe <- 0.25 # Units: far enough from 0 for a real spread to show above the noise.

# The Cholesky factor (fit-factor.R, fit-singular.R) ----

least_pivot <- 0.01 # Units: smaller pivots all count as zero, so noise does not rank them.
small_pivot <- 0.15 # Units: with a larger least pivot, every order is well conditioned.
steep_column <- c(times_pivot = 3, least = 0.02) # An entry so far above its pivot makes a valley.
worst_pivot_volume <- 2 # Times the best order's: less is not worth fitting the proposals again.
least_entry <- 1e-3 # Units: the entries beside a small pivot need short steps in differences.
needless_entry <- 0.3 # Units: larger entries are never noise, so no pass is spent on them.
needless_loss <- 0.02 # A column whose removal loses less than this is zero.

# Latent classes (fit-search.R, fit-class-search.R, fit-class-em.R) ----

scattered_class_starts <- 10L # Where `start` tells the classes apart, but leaves values open.
starts_per_round <- 8L # A fixed number, so that workers do not change which starts are tried.
most_class_starts <- c(exact = 128L, simulated = 32L) # A start on draws costs far more.
# The fresh starts in turn: the people in each class, and the steps that fit the classes to them.
# Few people fitted closely give extreme classes, which some maxima need.
fresh_starts <- list(size = c(4L, 1L, 16L, 4L, 64L), n_steps = c(6L, 2L, 2L, 6L, 2L))
regrouping_steps <- 2L # Regrouped classes are already near their people.
least_share <- 1e-200 # Someone who is wholly in a class that is dissolved must go somewhere.
pooled_run <- list(n_steps = 20L, tol = 1e-3) # The one-class fit is only a start.
em_steps <- 3L # EM gains much at first and then crawls, so BFGS takes over from it...
rough_class_limits <- list(n_steps = 100L, tol = 1e-4) # ...until maxima can be told apart.
exact_steps_tol <- 1e-8 # So small that a run takes all the steps that it is given.
# Maxima closer than this are one. Simulated ones are noisier, and rough runs stop a little short.
maxima_gap <- c(exact = 0.02, simulated = 0.25, relative = 1e-5)
# The best maximum must stand for so many starts, as measured on seven real panels with 2 to 8
# classes. Two starts often agree on a poor one: the best may draw a tenth, and the next best half.
# With more classes than `from`, the best maximum draws ever fewer starts, so both limits grow.
class_growth <- c(from = 5, per_class = 1.5)
class_patience <- c(least = 4L, per_maximum = 5L, most = 48L)
class_finalists <- c(most = 4L, within = 0.5) # A rough maximum gains less than this in full.

# Default priors (fit-prior.R) ----

# In units, of a parameter in the utilities and of one in an exponent: wider than any real taste,
# but not so wide that a chain is lost where the data say nothing. Positive parameters have
# lognormal priors, which are narrower for those that are known to be near their start.
prior_widths <- list(
  mean = c(plain = 5, logged = 2.5), spread = c(plain = 2.5, logged = 1),
  positive = c(near = 1, far = 2.5)
)
distant_bound <- 20 # Scales of a prior: no draw comes near such a bound.

# Expansion factors (fit-expansion.R) ----

most_expansion_rounds <- 200L # They usually settle within twenty.
least_expansion_tol <- 1e-9 # Smaller changes are rounding.
least_expansion_slope <- 1e-6 # A unit that is always chosen has none.

# The Hessian (fit-hessian.R) ----

# The optimiser's first Hessian takes this part of the draws; a smaller part if it is differenced.
first_hessian_part <- c(analytic = 4, differenced = 16)
# Its draws: at most `most`, and at least `least` where `people_times` lets many people average.
first_hessian_draws <- c(least = 64, most = 1024, people_times = 2^20)
kink_width <- 1e-2 # Units: a step that crosses the kinks of many draws.
fewest_draws_to_spare <- 1024L # A sixteenth of fewer says nothing about the error.
fewest_cells_to_spare <- 2^22 # People times draws: below this, an analytic Hessian is cheap.
# Relative simulation errors of the standard errors: their root mean square, and the largest.
spared_hessian_error <- c(mean = 0.01, most = 0.02) # To be content with a part of the draws.
steady_hessian_error <- c(mean = 0.04, most = 0.15) # To try no more draws; the user hears of more.
worst_hessian_error <- 10 # A missing standard error counts as this, when two tries are compared.
steadying_draws <- c(1024L, 4096L, 16384L, 65536L) # Each try halves the error.
most_steadying_cells <- 2^31 # Rows times draws times passes, for a try: a few seconds.
skewed_draw_cost <- 16 # Their mixtures, pilots and repeats, against plain cells.
most_advised_draws <- 2^20 # More than this is no advice that a user can take.
nearly_everyone <- 0.9 # With this share centred, centring the others is no new try.

# The simulation error, and the number of draws (fit-simulation-error.R, fit-accuracy.R) ----

most_default_draws <- 16384L # Beyond this the user should choose to wait.
most_default_cells <- 2^29 # Rows times draws: a pass of a few tenths of a second.
# The same for skewed posteriors, once the log-likelihood's error is small. What is left is in the
# scores of a few draws, and falls slowly; the summary reports it.
most_skewed_cells <- 2.5e7
draws_factor <- 4L # Plain draws rise in fixed steps, so a start at the estimates repeats them.
fewest_sampled <- 1500 # So many people, or a share of all, measure the error of a larger sample.
sampled_share <- 1 / 20
most_replicates <- 16L # They add up to about `replicated_people` people's likelihoods.
replicated_people <- 1000
precise_variance <- c(error = 0.2, least_df = 300) # Its root is then good to a tenth.
plainly_small <- 0.25 # Of the variance allowed: no better measurement could call for more draws.
small_estimate_error <- 0.1 # Standard errors: simulation then adds 0.5% to them.
small_loglik_error <- c(least = 0.5, per_root_person = 1 / 40) # It hardly moves a test.
most_promised_gain <- 0.5 # For each parameter: what sampling alone would leave to be gained.

# Diagnosis (fit-diagnose.R, fit-divergence.R, fit-ridges.R, fit-link-faults.R) ----

fewest_ridge_steps <- 100L # After fewer steps, a flat Hessian may only show a poor point.
overshoot <- 10 # Newton steps: near a finite maximum, so many make the log-likelihood fall.
least_rising_step <- 1e-3 # Units: a converged fit's Newton step is far shorter.
least_centred_step <- 0.05 # The same on centred draws, whose maximum is a little rough.
most_rising_gain <- 1e-3 # Times the root of the log-likelihood: a step that promises more is sound.
rounding_loss <- 1e-14 # Relative to the log-likelihood.
least_involvement <- 0.02 # Of the largest move: parameters that move less are not named.
loose_variance <- 100 # A parameter that the data bear on has a variance near 1, in its units...
silent_score <- c(alone = 1e-4, together = 1e-8) # ...and so have its scores.
plateau_fall <- c(plain = 1e-5, centred = 0.01) # Centred draws move, which tilts a plateau.
plateau_rise <- c(least = 0.01, times_fall = 100) # The way there must have risen by more.
ridge_tol <- 1e-11 # Scores on a ridge are dependent up to rounding.
# Scores whose variance is over this part simulation noise may be nothing else. The suspicion is
# tried on these draws in turn, as far as they fit in so many cells.
noisy_score <- 0.5
ridge_draws <- c(512L, 8192L)
most_ridge_cells <- 2^28
faint_score <- 1e-3 # Of a parameter's own variance: more is no ridge, however noisy it is.
least_ridge_weight <- 0.02 # Of the largest: parameters with less weight in a ridge are not named.
least_following <- 0.2 # What moves by so much of its size, as another halves, runs off with it.
valley_error <- 10 # Times a parameter's size and its unit: a sound estimate has a smaller error.
separation_run <- list(n_steps = 60L, tol = 1e-10) # Newton gains a unit a step towards infinity.
informants_per_parameter <- 2 # The scores of fewer people are dependent anyway.
least_error_ratio <- 0.01 # Errors whose standard deviations differ more are singular.
least_error_weight <- 0.2 # Of the largest weight: other alternatives are not named.
weak_error <- 2 # Times the parameter's size: such a standard error says that the data are silent.
