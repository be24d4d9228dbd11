# One pass for the value and the gradient on the electricity data, six normals and 1,024 plain
# draws: its cost on each vector path, on two threads, and on the general path.

source(system.file("bench", "measure.R", package = "rumfit"))
internal <- asNamespace("rumfit")

fit <- fit_design(rumfit::electricity, draws = rumfit::rum_draws(1024, importance = FALSE))
cells <- (nrow(rumfit::electricity) - nobs(fit)) * 1024

nanoseconds <- function(path, threads = 1, fused = TRUE, want = "gradient") {
  Sys.setenv(RUMFIT_SIMD = path)
  options(rumfit.fused = fused)
  fit$control$threads <- threads
  problem <- internal$problem_of(fit)
  slots <- internal$problem_slots(problem, problem$par)
  pass <- function() internal$evaluate_slots(problem$likelihood, slots, want)
  median_seconds(pass, 41) / cells * 1e9
}

table <- do.call(rbind, lapply(rev(internal$offered_simd_paths()), function(path) {
  alone <- nanoseconds(path)
  data.frame(
    path, ns = alone, gain_from_second_thread = alone / nanoseconds(path, threads = 2),
    general_over_fused = nanoseconds(path, fused = FALSE) / alone,
    hessian_over_gradient = nanoseconds(path, want = "hessian") / alone
  )
}))
print(table, digits = 3, row.names = FALSE)
