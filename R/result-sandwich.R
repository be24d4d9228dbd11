# Methods for the package sandwich.

# nolint start: object_name_linter.

#' @rdname rum-ecosystem
#' @method estfun rum
#' @rawNamespace S3method(sandwich::estfun, rum)
estfun.rum <- function(x, ...) {
  x <- check_maximum(x, "estfun", "x")
  caller <- parent.frame()
  in_sandwich <- environmentName(topenv(caller)) == "sandwich"
  cluster <- if (in_sandwich) get0("cluster", caller, inherits = FALSE)
  if (!is.null(cluster)) assign("cluster", sandwich_clusters(x, cluster), caller)
  choices <- real_people(choices_of(x$model))
  check_copies(choices, "`estfun()`")
  scores <- unit_scores(x) / (copies_of_people(choices) %||% 1)
  if (nrow(scores) > n_people(choices)) scores <- rowsum(scores, person_of_situations(choices))
  names <- names(x$coefficients)
  labels <- as_labels(person_labels(choices))
  all <- matrix(0, nrow(scores), length(names), dimnames = list(labels, names))
  all[, colnames(scores)] <- scores
  # vcovOPG() inverts the outer product, in which a fixed parameter would be a row of zeros.
  if (in_sandwich && identical(sys.function(sys.parent()), sandwich::vcovOPG)) {
    all <- all[, colnames(scores), drop = FALSE]
  }
  all[people_behind(choices)[order(respondent_rows(choices))], , drop = FALSE]
}

#' @rdname rum-ecosystem
#' @method bread rum
#' @rawNamespace S3method(sandwich::bread, rum)
bread.rum <- function(x, ...) {
  vcov.rum(check_maximum(x, "bread", "x"), "hessian") * n_respondents(choices_of(x$model))
}

#' @rdname rum-ecosystem
#' @method vcovHC rum
#' @rawNamespace S3method(sandwich::vcovHC, rum)
vcovHC.rum <- function(x, type = c("HC0", "HC1"), ..., sandwich = TRUE) {
  warn_unused(names_of_dots(...), "vcovHC")
  x <- check_maximum(x, "vcovHC", "x")
  n <- n_respondents(choices_of(x$model))
  if (isTRUE(type %in% paste0("HC", c(2:5, "4m")))) {
    abort(
      "A choice model has no leverages, and so no \"", type,
      "\". Ask for \"HC0\", the usual robust ",
      "errors, or \"HC1\": in modelsummary, `vcov = \"HC0\"` in place of \"robust\"."
    )
  }
  k <- if (check_choice(type, c("HC0", "HC1"), "type") == "HC1") degrees_of_freedom(x) else 0L
  if (!check_flag(sandwich, "sandwich")) return(over_all_parameters(x, x$meat) / (n - k))
  vcov.rum(x, "robust") * n / (n - k)
}

# nolint end

#' Data frame: the clusters, with a row for each row of `estfun()`
#'
#' sandwich asks for the scores first, and then lines clusters up with them by their number, and by
#' the call's `subset` and `na.action`. None of that knows of people, frequencies or long data. So
#' `estfun()` hands it the clusters in their final form.
#' @param cluster A formula, a vector, or a list of them.
#' @noRd
sandwich_clusters <- function(fit, cluster) {
  advice <- "Use `vcov(fit, cluster = )`."
  if (inherits(cluster, "formula")) {
    cluster <- stats::model.frame(cluster, plain_rows(fit$data), na.action = stats::na.pass)
  }
  choices <- real_people(choices_of(fit$model))
  cluster <- as.data.frame(cluster)
  if (nrow(cluster) != n_table_rows(choices)) {
    if (nrow(cluster) == n_respondents(choices)) return(droplevels(cluster))
    abort("`cluster` must have a value for each row of the data, or for each row of `estfun()`.")
  }
  own <- person_rows(choices)[person_of_situations(choices)[situation_of_rows(choices)]]
  splits <- function(values) any(values[cell_rows(choices)] != values[own], na.rm = TRUE)
  if (any(vapply(cluster, splits, NA))) {
    if (is.null(choices$id)) abort("`cluster` must be the same within each choice situation.")
    abort("For sandwich, `cluster` must be the same within each person. ", advice)
  }
  droplevels(cluster[sort(respondent_rows(choices)), , drop = FALSE])
}
