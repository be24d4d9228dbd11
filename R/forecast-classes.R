# Who belongs to which class, and what each class is like.

#' Class probabilities of each person, and the coefficients of each class
#'
#' @param fit A model with classes, from [rum()].
#' @param type String. `"posterior"` probabilities take a person's choices into account; `"prior"`
#'   ones use the membership variables alone. They are the default for `newdata` without choices.
#' @param newdata A data frame of other people. For prior probabilities it needs only the membership
#'   variables, and the `id` if a person has several rows.
#' @return `class_probabilities()` gives a numeric matrix with a row per person and a column per
#'   class.
#'
#'   `class_coefficients()` gives a data frame with a row for each parameter that a class's
#'   utilities hold, common ones included, after a row for its `(share)`. Its columns are
#'   `parameter`, `class`, `estimate`, `se`, `lower` and `upper`.
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   classes = 2
#' )
#' head(class_probabilities(fit))
#' class_coefficients(fit, wide = TRUE)
#' @export
class_probabilities <- function(fit, type = c("posterior", "prior"), newdata = NULL) {
  given <- model_to_forecast(fit)
  model <- given$model
  if (is.null(model$classes)) abort("The model has no classes.")
  answers <- c(model$reader$spec$response_inputs, model$reader$choice)
  unanswered <- if (is.null(newdata)) isTRUE(model$unanswered) else !all(
    answers %in% names(newdata)
  )
  if (missing(type) && unanswered) type <- "prior"
  if (check_choice(type, c("posterior", "prior"), "type") == "prior") {
    if (!is.null(newdata)) model$data <- people_of_newdata(model, newdata)
    shares <- expected(given, function(theta) prior_probabilities(model, theta))
  } else if (is.null(newdata) && has_own_draws(given)) {
    shares <- own_draws_at(given, given$coefficients)$shares
  } else {
    if (!is.null(newdata)) {
      model <- answered_model(model, newdata)
      given[c("model", "centre", "expansion")] <- list(model, "afresh", NULL)
    }
    refuse_strangers(model)
    problem <- problem_of(given)
    shares <- expected(given, function(theta) posterior_shares(problem, theta[problem$free]))
  }
  if (!is.null(given$posterior)) shares <- pmax(shares, 0) / rowSums(pmax(shares, 0))
  dimnames(shares) <- list(person_labels(choices_of(model)), paste0("class", seq_len(ncol(shares))))
  shares
}

# What `prior_probabilities()` needs of a table. Without an `id` or an `obs`, each row is a person.
people_of_newdata <- function(model, newdata) {
  table <- as_table(newdata, "newdata")
  if (table$n == 0L) abort("`newdata` has no rows.")
  check_new_columns(table, model$classes$membership$variables)
  roles <- model$reader$spec %||% model$reader$roles
  column <- intersect(c(roles$id, roles$obs), names(table$columns))[1L]
  id <- if (is.na(column)) seq_len(table$n) else blank_as_missing(table_column(table, column))
  if (anyNA(id)) abort("`", column, "` is missing in ", name_rows(which(is.na(id))), ".")
  key <- sort_key(id)
  row <- order(key)
  first <- which(!duplicated(key[row]))
  choices <- list(
    row = row, first_row = c(first - 1L, table$n), first_situation = 0:length(first),
    id = as.vector(id[row[first]])
  )
  list(choices = choices, trait = traits_of_people(model$classes, newdata, choices))
}

#' @rdname class_probabilities
#' @inheritParams delta_method
#' @param wide Logical: `TRUE` gives a row for each parameter, and for each class a column of
#'   estimates and one of their standard errors.
#' @param ... `vcov`, `replications` and `seed`, as in [delta_method()].
#' @export
class_coefficients <- function(fit, wide = FALSE, interval = c("delta", "krinsky_robb"),
                               level = 0.95, ...) {
  given <- model_to_forecast(fit)
  model <- given$model
  if (!has_latent_classes(model)) abort("The model has no latent classes.")
  interval <- interval_method(fit, interval)
  plan <- interval_plan(fit, interval, level, ..., optional = TRUE)
  table <- model$parameters
  names <- ifelse(is.na(table$class), table$name, without_class(table$name))
  names <- unique(names[table$role != "membership"])
  classes <- seq_len(n_classes(model))
  at <- match(outer(names, classes, function(name, k) paste0("class", k, ".", name)), table$name)
  at <- ifelse(is.na(at), match(names, table$name), at)
  values <- with_intervals(given, function(theta) unname(theta[at]), plan)
  shares <- with_intervals(given, function(theta) class_shares(model, theta), plan, TRUE)
  long <- data.frame(
    parameter = c(rep("(share)", length(classes)), rep(names, length(classes))),
    class = c(classes, rep(classes, each = length(names))), rbind(shares, values), row.names = NULL
  )
  long <- long[order(match(long$parameter, c("(share)", names))), ]
  rownames(long) <- NULL
  if (!check_flag(wide, "wide")) return(long)
  columns <- lapply(split(long[c("estimate", "se")], long$class), as.list)
  headings <- paste0(c("", "se."), "class", rep(classes, each = 2L))
  list2DF(
    c(list(parameter = c("(share)", names)), stats::setNames(unlist(columns, FALSE), headings))
  )
}
