# What the role of a parameter says about its range.

# What each role of a parameter means.
# - `positive`: its range is open at zero, so an estimate on its floor is no maximum.
# - `logged`: it multiplies or divides, so the optimiser moves its logarithm.
# - `on_floor`: what an estimate on that floor says.
role_facts <- data.frame(
  row.names = c("nest", "scale", "sigma", "satiation", "error"),
  positive = c(TRUE, TRUE, TRUE, TRUE, FALSE),
  logged = c(FALSE, TRUE, TRUE, TRUE, FALSE),
  on_floor = c(
    "The choices within a nest are predicted perfectly, or the nests are the wrong ones.",
    "Some choices are predicted perfectly (separation), or others are unrelated to the utilities.",
    "An answer is predicted exactly, or its error cannot be told from a random term.",
    "Everyone consumes that good. If it is essential, name it in `outside`.",
    "The covariance of the errors is singular."
  )
)

# Logical, for each parameter.
has_fact <- function(table, fact) {
  role_facts[match(table$role, rownames(role_facts)), fact] %in% TRUE
}

#' A list of the parameters whose `lower` and whose `upper` bound is the package's own
#' @param table Data frame: the parameters before the user's bounds.
#' @param lower,upper Character: the names in the user's bounds.
#' @noRd
own_bounds <- function(table, lower, upper) {
  own <- table$role %in% c(rownames(role_facts), "allocation")
  list(
    lower = setdiff(table$name[own & is.finite(table$lower)], lower),
    upper = setdiff(table$name[own & is.finite(table$upper)], upper)
  )
}
