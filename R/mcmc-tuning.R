# Every number that steers the sampler's schedule, with its reason. src/mcmc/tuning.h has the
# moves'.

# Chains are tuned in groups. Where each costs a pass of its own, smaller groups let workers help.
chain_groups <- c(in_lanes = 8L, in_turn = 4L)
first_warmup <- c(hierarchical = 200L, plain = 100L) # Enough for most; the rest are tuned again.
# Parts of a warm-up after which mass matrices are renewed. Early windows are short, because the
# chains are still on their way.
renewal_points <- c(0.04, 0.09, 0.16, 0.27, 0.44, 0.75)
further_renewal_points <- c(0.3, 0.8)
most_warmups <- 4L # Each is twice as long as the one before.
unsettled_rhat <- 1.25 # After the first draws: they count as warm-up, and tuning goes on.
# Deviations. After a quarter turn a draw is independent of the last. With people, nearly half a
# turn puts the population on the far side of where their draws hold it, which halves the time to
# mix.
first_reach <- c(hierarchical = 2.7, plain = 1.5)
wanted_lag_correlation <- 0.25 # What rejections alone leave. More asks for longer trajectories...
reach_change <- c(0.7, 2) # ...within these factors for each window.
most_steps <- c(hierarchical = 10L, plain = 64L) # With people, the other moves do more per pass.
start_scatter <- 1.5 # Deviations between the chains' starts, so that R-hat can see a slow one.
start_tries <- 30L # Each halves that, until the start is inside the bounds.
class_start <- list(n_starts = 8L, n_draws = 64L) # A mixture's start need only be in its valley.

most_rhat <- 1.01
most_iterations <- 20000L # For each chain, where the user leaves the number open.
fewest_draws_to_judge <- 100L # For each chain: fewer say little of mixing.
draws_growth <- c(1.2, 2) # Between checks, which cost as much as many iterations.
n_watched <- 6L # While the slowest parameters have not mixed, the others need no check.
most_divergent <- 0.01 # Of the trajectories: more leave a part of the posterior unseen.
round_seconds <- 0.25 # Between updates of the progress bar, and the most that an interrupt loses.

# What a fit keeps. With the data, it stays under 100 MB.
most_kept <- c(values = 2^22, draws = 16000, least_draws = 4000)
most_people_kept <- c(values = 2^22, draws = 1024)
first_people_stride <- 4L # Iterations: nearer draws of a person add little.
most_dense_cells <- 2e7 # Rows times coefficients, up to which constants become columns.
relabelling_rounds <- 3L # Classes that are apart enough to have labels settle in one.
prior_conflict <- 3 # A mean so many scales from a default prior's is being held back by it.
prior_share <- 0.3 # Of a default prior's scale: a wider posterior owes much to the prior.
