# One pass for the value and the gradient on the electricity data, six normals and 1,024 plain
# draws: its cost on each vector path, on two threads, and on the general path.

source(system.file("bench", "measure.R", package = "rumfit"))
internal <- asNamespace("rumfit")

fit <- fit_design(rumfit::electricity, draws = rumfit::rum_draws(1024, importance = FALSE))
cells <- (nrow(rumfit::electricity) - nobs(fit)) * 1024

# A function that makes one pass. The first passes store the draws.
pass_on <- function(path, threads = 1, fused = TRUE, want = "gradient") {
  Sys.setenv(RUMFIT_SIMD = path)
  options(rumfit.fused = fused)
  fit$control$threads <- threads
  problem <- internal$problem_of(fit)
  slots <- internal$problem_slots(problem, problem$par)
  pass <- function() internal$evaluate_slots(problem$now$likelihood, slots, want)
  replicate(5, pass())
  pass
}

# The variants take turns, so that a change in the machine's speed touches them alike.
table <- do.call(rbind, lapply(rev(internal$offered_simd_paths()), function(path) {
  passes <- list(
    pass_on(path), pass_on(path, threads = 2), pass_on(path, fused = FALSE),
    pass_on(path, want = "hessian")
  )
  seconds <- apply(replicate(21, vapply(passes, median_seconds, 0)), 1, median)
  data.frame(
    path, ns = seconds[1] / cells * 1e9, gain_from_second_thread = seconds[1] / seconds[2],
    general_over_fused = seconds[3] / seconds[1], hessian_over_gradient = seconds[4] / seconds[1]
  )
}))
print(table, digits = 3, row.names = FALSE)
