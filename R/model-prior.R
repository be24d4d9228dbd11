#' Priors
#'
#' For the `prior` argument of [rum()] and the other fitting functions, and of [choice_design()].
#' Alone it gives the posterior mode, whose covariance is from the curvature of the log posterior.
#' With `mcmc` it gives the whole posterior; see [rum_mcmc()]. `logLik()` stays the likelihood.
#'
#' @section Covariances:
#' These priors are for normal, lognormal and censored coefficients whose spreads have no bound,
#' constraint or prior of their own. Correlated coefficients share one, and each independent
#' coefficient has the prior that its variance would have among them.
#'
#' | `covariance` | the prior | `df` | `scale` |
#' |---|---|---|---|
#' | `"half_t"` | Huang and Wand (2013): half-t spreads | 2 | of each spread |
#' | `"wishart"` | inverse Wishart, as in bayesm | K + 3 | a matrix, or its diagonal; `df` |
#'
#' K counts the coefficients. The inverse Wishart's default `scale` suits columns whose
#' coefficients are near 1, such as dummies. A mode has a prior on its covariance only if
#' `covariance`, `df` or `scale` is given, and is then the mode in the entries of the factor.
#'
#' @section Default priors:
#' With `mcmc`, what has no prior gets a weak one, which `summary()` prints. A *unit* is the size at
#' which a coefficient moves utilities by about 1, so the units of the data change nothing.
#'
#' | parameter | prior |
#' |---|---|
#' | coefficient, mean, trait, threshold | normal about 0, with 5 units |
#' | mean of a lognormal | normal about the logarithm of a unit, with 2.5 |
#' | spread | half-t with 2 degrees of freedom and 2.5 units; 1 for a lognormal |
#' | scale, `sigma`, satiation | lognormal about its start |
#' | nest, allocation, share | uniform on its range |
#'
#' Bounds and constraints cut a prior off.
#' @param mean,sd Numeric: those of normal priors. A number without a name serves the coefficients
#'   of the utilities, the means of random ones and their traits. Named numbers serve any parameter;
#'   with classes, `price` stands for each class's.
#' @param covariance String: the kind of prior for the covariance of the random coefficients.
#' @param df Number: its degrees of freedom.
#' @param scale Its scale: a number, one for each random coefficient, or a matrix.
#' @return A list of class `"rum_prior"`.
#' @references Huang, A. and Wand, M. P. (2013). Simple marginally noninformative prior
#'   distributions for covariance matrices. Bayesian Analysis 8, 439-452.
#' @examples
#' # Nobody chose the bus, so its constant has no finite maximum.
#' no_bus <- subset(travel_mode, !obs %in% obs[choice == 1 & alt == "bus"])
#' rum(choice ~ gcost + wait, no_bus, "obs", "alt", prior = rum_prior(sd = 5))
#' @export
rum_prior <- function(mean = 0, sd = NULL, covariance = c("half_t", "wishart"), df = NULL,
                      scale = NULL) {
  prior <- list(
    mean = prior_numbers(mean, "mean"), sd = prior_numbers(sd, "sd"),
    covariance = check_choice(covariance, c("half_t", "wishart"), "covariance"),
    df = if (!is.null(df)) check_number(df, "df"), scale = scale,
    on_covariance = any(!missing(covariance), !is.null(df), !is.null(scale))
  )
  if (!all(is.finite(c(prior$mean, prior$sd))) || any(prior$sd < 0)) {
    abort("`mean` and `sd` must be finite, and `sd` must not be negative.")
  }
  if (isTRUE(prior$df <= 0)) abort("`df` must be positive.")
  if (!is.null(scale) && (!is.numeric(scale) || !all(is.finite(scale)))) {
    abort("`scale` must hold finite numbers.")
  }
  structure(prior, class = "rum_prior")
}

prior_numbers <- function(x, arg) {
  if (is.null(x)) return(numeric())
  labels <- names(x) %||% character(length(x))
  if (!is.numeric(x) || anyNA(x) || anyNA(labels) || anyDuplicated(labels)) {
    abort("`", arg, "` must be one number, or numbers with the names of parameters.")
  }
  stats::setNames(as.double(x), labels)
}

#' @export
print.rum_prior <- function(x, ...) {
  listed <- function(values) toString(sub("^ = ", "", paste(names(values), "=", values)))
  writeLines(c(
    paste("Prior means:", listed(x$mean)),
    if (length(x$sd) > 0L) paste("Standard deviations:", listed(x$sd)),
    if (x$on_covariance) paste("Covariance:", covariance_titles[[x$covariance]])
  ))
  invisible(x)
}

covariance_titles <- c(half_t = "half-t", wishart = "inverse Wishart")

as_prior <- function(prior) {
  if (is.null(prior) || inherits(prior, "rum_prior")) return(prior)
  abort("`prior` must be the result of `rum_prior()`.")
}

#' What the user's prior says of each parameter
#' @param prior A `"rum_prior"`.
#' @param model A model description with data.
#' @return A data frame of `name`, `family`, `location`, `scale`, and whether the prior was
#'   `stated`. The family is `"normal"` or `"flat"`, and a `location` that was not given is `NA`.
#' @noRd
stated_priors <- function(prior, model) {
  table <- model$parameters
  served <- table$role %in% c("coefficient", "shift") & !is_spread_only(model) &
    !(!has_latent_classes(model) & table$name %in% tree_names(unlist(model$classes$logits)))
  spread_out <- function(values, arg) {
    named <- nzchar(names(values))
    own <- check_named_numbers(for_every_class(values[named], table$name), table$name, arg)
    all <- ifelse(served, c(values[!named], NA)[[1L]], NA_real_)
    replace(all, match(names(own), table$name), own)
  }
  sd <- replace(spread_out(prior$sd, "sd"), table$fixed, NA)
  if (any(sd %in% 0)) {
    abort("The prior of ", enumerate(table$name[sd %in% 0]), " has no spread. Use `fixed`.")
  }
  mean <- spread_out(prior$mean[nzchar(names(prior$mean)) | prior$mean != 0], "mean")
  data.frame(
    name = table$name, family = ifelse(is.na(sd), "flat", "normal"),
    location = ifelse(is.na(mean) & !is.na(sd), 0, mean), scale = sd, stated = !is.na(sd)
  )
}

#' The blocks of `normal_blocks()`, each with its prior: `kind`, `df` and the matrix `scale`
#' @param prior A `"rum_prior"`.
#' @param size Numeric, for each parameter: the default scale of a half-t.
#' @noRd
with_block_priors <- function(blocks, prior, model, size) {
  coefs <- sort(unique(unlist(lapply(blocks, `[[`, "coef"))))
  if (prior$on_covariance && !all(model$spreads$coef %in% coefs, length(coefs) > 0L)) {
    abort(
      "A prior on the `covariance` needs random coefficients that are all based on the normal, ",
      "with spreads of their own that have no bound, constraint or other prior."
    )
  }
  n <- length(coefs)
  wishart <- prior$covariance == "wishart"
  df <- prior$df %||% if (wishart) n + 3 else half_t_df
  if (wishart && df <= n - 1) abort("`df` must be above ", n - 1, ", for ", n, " coefficients.")
  scale <- prior$scale %||% if (wishart) df
  scale <- if (!is.null(scale)) scale_matrix(scale, coef_names(model)[coefs], wishart)
  lapply(blocks, function(block) {
    own <- match(block$coef, coefs)
    c(block, list(
      kind = prior$covariance, df = as.double(df - wishart * (n - length(own))),
      scale = scale[own, own, drop = FALSE] %||% diag(size[diag(block$at)], length(own))
    ))
  })
}

# With 2, every correlation has a uniform prior.
half_t_df <- 2

scale_matrix <- function(scale, names, full) {
  n <- length(names)
  labels <- rownames(scale) %||% names(scale)
  order <- if (is.null(labels)) seq_len(n) else match(names, respell(labels, names))
  if (!is.matrix(scale) && length(scale) %in% c(1L, n)) scale <- diag(as.double(scale), n)
  sound <- all(identical(dim(scale), c(n, n)), !anyNA(order)) && isSymmetric(unname(scale)) &&
    min(eigen(scale, TRUE, TRUE)$values) > 0 && any(full, all(scale[lower.tri(scale)] == 0))
  if (!sound) {
    abort(
      "`scale` must be a positive number, one for each of ", enumerate(names, 12L),
      if (full) ", or a positive definite matrix of them", "."
    )
  }
  array(as.double(scale[order, order]), c(n, n))
}
