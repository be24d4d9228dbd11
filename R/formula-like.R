# New alternatives that are like those of a model. The reader takes each for its original when it
# builds the utilities, and an added constant makes up the difference between their constants.

#' The model with new alternatives, whose constants start at those of their originals
#' @param model A model description, whose `start` holds the values of its parameters.
#' @param like The user's argument.
#' @return A list of the `model`, whose data must be read again; and `origin`, which names for each
#'   new parameter the one that it copies, or is `NA`.
#' @noRd
add_like <- function(model, like) {
  like <- check_like(like, model)
  origin <- character()
  for (new in names(like)) {
    old <- like[[new]]
    model$reader$spec$like[new] <- original_of(old, model$reader$spec)
    model <- with_place_of(model, new, old)
    names <- paste0("(Intercept):", c(new, old))
    rows <- constant_like(model, names)
    origin[rows$name] <- rows$origin
    model <- add_own_constant(
      model, new, rows, paste0("(Intercept):", model$reader$spec$like[[new]])
    )
  }
  list(model = model, origin = origin)
}

check_like <- function(like, model) {
  spec <- model$reader$spec
  if (is.null(spec$alt) || facts_of(model)$one_index) {
    abort(
      "`like` needs a model of `rum()` on long data, with a column `alt`. Where utilities are ",
      "written out, write that of the new alternative too, and give them all to `rum_model()`."
    )
  }
  if (!is.atomic(like) || anyNA(like) || !has_distinct_names(like)) {
    abort("`like` must name each new alternative and its original, as in `c(tram = \"train\")`.")
  }
  known <- c(spec$alternatives, names(spec$like))
  taken <- intersect(names(like), known)
  if (length(taken) > 0L) abort("The model already has the alternative ", enumerate(taken), ".")
  old <- check_known(as_labels(unname(like)), known, "like", "an alternative of the model")
  if (any(old %in% spec$outside$label)) abort("No alternative can be like the `outside` one.")
  stats::setNames(old, names(like))
}

#' Data frame: the parameters of a new constant, with the `origin` of each
#'
#' It has a copy in each class where that of its original has, or for the reference, the others.
#' @param names Character: the new constant, and that of its original.
#' @noRd
constant_like <- function(model, names) {
  table <- model$parameters
  plain <- without_class(table$name)
  own <- table[plain == names[2L], ]
  if (any(model$link[own$coef] != "identity", na.rm = TRUE)) {
    abort("`like` cannot shift `", names[2L], "`, which is lognormal or censored.")
  }
  by_class <- startsWith(plain, "(Intercept):") & !is.na(table$class)
  class <- if (nrow(own) > 0L) own$class else if (any(by_class)) seq_len(n_classes(model)) else NA
  rows <- new_parameters(
    paste0(ifelse(is.na(class), "", paste0("class", class, ".")), names[1L]),
    start = if (nrow(own) > 0L) own$start else 0, coef = length(model$coefs) + 1L, class = class
  )
  cbind(rows, origin = if (nrow(own) > 0L) own$name else NA_character_)
}

#' @param rows A result of `constant_like()`.
#' @param read String: the constant that the reader gives the new alternative, if the model has it.
#' @noRd
add_own_constant <- function(model, alternative, rows, read) {
  own <- without_class(rows$name[1L])
  slot <- symbol_of(own)
  if (read %in% coef_names(model)) slot <- call("-", slot, symbol_of(read))
  label <- paste(c(own, intersect(read, coef_names(model))), collapse = " - ")
  for (k in which(!is.na(rows$class))) {
    model$classes$rename[[rows$class[k]]][[own]] <- symbol_of(rows$name[k])
  }
  model$parameters <- list2DF(Map(c, model$parameters, rows[names(model$parameters)]))
  add_constants(model, alternative, stats::setNames(list(slot), label))
}

# The table as the variables of a formula see it, in which new alternatives are their originals.
with_originals <- function(table, spec) {
  if (is.null(c(spec$like, spec$seen_as)) || !spec$alt %in% spec$inputs) return(table)
  labels <- label_values(table_column(table, spec$alt))
  column <- original_of(labels$levels, spec)[labels$index]
  numeric <- is.numeric(table$columns[[spec$alt]])
  table$columns[[spec$alt]] <- if (numeric) as.double(column) else factor(column)
  table
}
