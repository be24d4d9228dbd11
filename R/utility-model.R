# From one call per alternative, and wide data, to a model description.

#' The `model` and its `rows`, ready for `add_layers()`; and the `graph` and `read` behind them
#' @param trees Named list: each alternative's utility, or one that they all share. Names in it are
#'   parameters, draws, discrete coefficients or constants; whatever holds none of them is data, and
#'   is left to `data_part()`.
#' @param parameters Data frame from `new_parameters()`, with every `start`.
#' @param reader A result of `wide_reader()`.
#' @param data A data frame with a row per choice.
#' @param draws Named character: the standard draws, with distributions as in `distributions`.
#' @param per_situation Character: the draws that are made anew in each of a person's situations.
#' @param mixtures As for `add_mixtures()`.
#' @param constants Named numeric: names that stand for numbers.
#' @param kernel As in `new_model()`.
#' @param keep,na_action,extra As in `read_long()`.
#' @param need_choice As in `read_wide()`.
#' @param panel Logical: whether classes will be added, which tie a person's situations together.
#' @noRd
utility_model <- function(trees, parameters, reader, data, draws = character(),
                          per_situation = character(), mixtures = list(), constants = numeric(),
                          kernel = "logit", keep = NULL, na_action = NULL, extra = character(),
                          panel = FALSE, need_choice = TRUE) {
  if (kernel_facts(kernel)$n_alternatives == 2L && length(trees) != 2L) {
    abort("The ", kernel, " model is binary, but there are ", length(trees), " alternatives.")
  }
  # With no draw or class of their own, people only cluster, and situations get the points.
  reader$clusters <- all(
    length(draws) > 0L, names(draws) %in% per_situation, !panel, length(mixtures) == 0L
  )
  if (reader$clusters || is.null(reader$roles$id)) per_situation <- character()
  graph <- new_node_graph(c(parameters$name, names(mixtures)), draws, per_situation, constants)
  form <- compile_utilities(graph, trees)
  reader$plan <- checked_plan(form, length(trees), reader$codes, kernel)
  table <- as_table(data)
  keep <- subset_flags(keep, table$n)
  read <- read_wide(reader, table, keep, extra, missing_handler(na_action), need_choice)
  if (need_choice) check_informative(read$choices, reader)
  model <- compiled_model(form, graph, parameters, read$reader, kernel)
  if (!need_choice && !read$choices$has_choice) model$unanswered <- TRUE
  list(model = add_mixtures(model, mixtures), rows = utility_rows(read), graph = graph, read = read)
}

#' The linear form of utilities if they have one, and otherwise their tape
#'
#' Its `plan` says how to make rows from data. `parts` are the calls for `data_part()`, and `users`
#' the alternatives that need each. `offset` and each of `dense` and `indexed` are columns: a `call`
#' on the parts for each alternative in `alt`, and zero elsewhere. Where utilities branch on data,
#' `needed` has a call for each alternative that is missing wherever a missing part matters.
#' @param graph A result of `new_node_graph()`.
#' @noRd
compile_utilities <- function(graph, trees) {
  utilities <- lapply(trees, lower_tree, graph = graph)
  form <- if (getOption("rumfit.linear", TRUE)) linear_form(graph, utilities)
  form <- form %||% tape_form(graph, utilities)
  plan <- list(
    dense = form$dense, indexed = form$indexed, offset = form$offset, linear = is.null(form$tape)
  )
  if (any(unlist(eapply(graph$nodes, is_data_branch)))) {
    plan$needed <- lapply(utilities, function(node) node_call(needed_data(graph, node)))
  }
  columns <- c(plan$dense, plan$indexed, list(plan$offset))
  symbols <- lapply(do.call(c, lapply(columns, `[[`, "call")), all.names, functions = FALSE)
  alt <- rep(as.integer(unlist(lapply(columns, `[[`, "alt"))), lengths(symbols))
  part <- factor(unlist(symbols), sprintf(".%d", seq_along(graph$parts)))
  users <- lapply(split(alt, part), unique)
  plan$users <- users[lengths(users) > 0L]
  plan$parts <- stats::setNames(graph$parts, names(users))[names(plan$users)]
  c(form, list(plan = plan))
}

# Only a kernel with parameters of its own can do without coefficients. A lone utility is that of
# every alternative.
checked_plan <- function(form, n_utilities, alternatives, kernel) {
  if (length(form$coefs) == 0L && !kernel_facts(kernel)$absolute) {
    abort("The utilities hold no parameter.")
  }
  plan <- form$plan
  if (n_utilities == length(alternatives)) return(plan)
  plan$users[] <- list(seq_along(alternatives))
  plan$needed <- rep(plan$needed, length(alternatives))
  c(plan, list(shared = TRUE))
}

compiled_model <- function(form, graph, parameters, reader, kernel) {
  field <- function(name) lapply(form$coefs, `[[`, name)
  spreads <- list(
    coef = rep(seq_along(form$coefs), lengths(field("dim"))),
    dim = as.integer(unlist(field("dim"))), value = as.list(do.call(c, field("value")))
  )
  new_model(
    parameters, stats::setNames(field("mean"), make.unique(as.character(field("name")))), reader,
    link = as.character(field("link"))[seq_len(form$n_varying)], shapes = graph$shapes,
    spreads = spreads, tape = form$tape, kernel = kernel
  )
}

#' Fails if a utility is not finite at the starting values
#' @param model A result of `utility_model()` with its data and the user's parameter values.
#' @noRd
check_start_utilities <- function(model) {
  table <- model$parameters
  start <- ifelse(table$fixed, table$start, pmin(pmax(table$start, table$lower), table$upper))
  names(start) <- table$name
  choices <- choices_of(model)
  values <- if (is_linear(model)) {
    ifelse(choices$alt %in% undefined_alternatives(model, start), NaN, 0)
  } else {
    predict_population(model, start, rum_draws(32L))$utility
  }
  check_finite_utilities(values, choices, " at the starting values")
}

# Integer: the alternatives of a linear model that have a coefficient which is not finite.
undefined_alternatives <- function(model, theta) {
  slots <- c(model$coefs, model$spreads$value)
  coef <- c(seq_along(model$coefs), model$spreads$coef)
  bad <- unlist(lapply(model$classes$rename %||% list(NULL), function(rename) {
    coef[!is.finite(evaluate_calls(substitute_all(unname(slots), rename), theta))]
  }))
  plan <- model$reader$plan
  unlist(c(
    lapply(plan$dense[intersect(bad, seq_along(plan$dense))], `[[`, "alt"),
    lapply(plan$indexed, function(term) term$alt[term$coef %in% bad])
  ))
}
