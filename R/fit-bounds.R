# Estimates on a bound that the user did not set.

# Named logical: the free parameters that lie on a bound which the user did not set.
on_own_bounds <- function(problem, optimum) {
  own <- problem$model$own_bounds
  names <- names(optimum$par)
  optimum$active$lower & names %in% own$lower | optimum$active$upper & names %in% own$upper
}

# Logical: whether a parameter's bound belongs to its range, as 1 does for a nest, so that a maximum
# may lie on it.
is_closed_range <- function(problem, optimum) {
  optimum$active$upper | problem$model$parameters$role[problem$free] == "allocation"
}

warn_on_bounds <- function(problem, optimum) {
  on <- on_own_bounds(problem, optimum)
  met <- names(which(optimum$active$constraints))
  met <- intersect(met, order_constraints(problem$model, 0)$text)
  if (length(met) > 0L) {
    warn(
      "The thresholds meet in ", enumerate(met), ": nobody in that class gives the level between ",
      "them. They share one standard error.", class = "rumfit_bound"
    )
  }
  if (!any(on)) return(invisible())
  nest <- any(on & problem$model$parameters$role[problem$free] == "nest")
  warn(
    enumerate(paste0("`", names(optimum$par)[on], "` = ", signif(optimum$par[on], 3L)), 12L, ""),
    if (sum(on) > 1L) " lie on the ends of their ranges" else " lies on the end of its range",
    ", where there is no standard error.",
    if (nest) " At 1 a nest has no effect; `upper` lets it go further, against utility theory.",
    class = "rumfit_bound"
  )
}
