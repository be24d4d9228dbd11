# What a model file means when it says a thing twice. Tables still have `line` and `place`.

#' The value of a section of which the last counts
#' @param cursors List: the section's cursors.
#' @param read Function of a cursor.
#' @noRd
last_of_section <- function(cursors, read) {
  value <- NULL
  surprise <- NULL
  for (cursor in cursors) {
    later <- if (!holds_none(cursor)) read(cursor)
    counts <- !is.null(later) || cursor$section %in% c("Exclude", "Group")
    if (!is.null(value) && !identical(drop_places(later), drop_places(value))) {
      surprise <- list(cursor = cursor, counts = counts)
    }
    if (counts) value <- later
  }
  if (!is.null(surprise)) {
    cursor <- surprise$cursor
    effect <- if (surprise$counts) "replaces" else "holds `$NONE`, which does not cancel"
    warn_at_line(cursor$origin, cursor$line[1L], "this [", cursor$section, "] ", effect,
                 " the earlier one.")
  }
  value
}

drop_places <- function(part) {
  if (is.data.frame(part)) list2DF(as.list(part)[!names(part) %in% c("line", "place")]) else part
}

# The columns that tell the rows of each table apart.
biogeme_row_keys <- list(
  beta = "name", scale = "name", nests = "name", links = c("from", "to"), discrete = "name",
  generalized = "id", latex = "name", ordinal = "id", selection = "id", zero = "name"
)

#' The model with one row for each parameter, label and generalised utility
#' @noRd
without_repeated_rows <- function(model, origin) {
  for (part in names(biogeme_row_keys)) {
    table <- model[[part]]
    key <- do.call(paste, unname(table[biogeme_row_keys[[part]]]))
    what <- if (identical(biogeme_row_keys[[part]], "id")) "the id %s" else "`%s`"
    caution(origin, differs_from_first(table, key), key, table$line,
            paste0("this row replaces an earlier one for ", what, "."))
    # The last row takes the place of the first.
    model[[part]] <- table[length(key) + 1L - match(unique(key), rev(key)), ]
  }
  model$covariances <- first_covariances(model$covariances, origin)
  without_shadowed_betas(model, origin)
}

differs_from_first <- function(table, key) {
  first <- match(key, key)
  later <- which(first < seq_along(key))
  same <- lapply(drop_places(table), function(x) are_identical(x[later], x[first[later]]))
  replace(logical(length(key)), later, !Reduce(`&`, same))
}

are_identical <- function(x, y) as.logical(Map(identical, x, y))

# Here, unlike everywhere else, BisonBiogeme keeps the first row.
first_covariances <- function(table, origin) {
  again <- duplicated(paste(pmin(table$first, table$second), pmax(table$first, table$second)))
  caution(origin, again, paste(table$first, table$second), table$line,
          "the covariance `%s` was given before, and this row has no effect.")
  table[!again, ]
}

# [Beta] may declare a covariance or a discrete parameter too.
without_shadowed_betas <- function(model, origin) {
  beta <- model$beta
  pairs <- model$covariances
  twin <- match(pairs$name, beta$name)
  later <- which(beta$place[twin] > pairs$place)
  columns <- biogeme_value_columns
  differs <- !is.na(twin) & rowSums(beta[twin, columns] != pairs[columns]) > 0L
  caution(origin, differs, pairs$name, pmax(pairs$line, beta$line[twin]),
          "this row replaces an earlier one for `%s`.")
  model$covariances[later, columns] <- beta[twin[later], columns]
  caution(origin, beta$name %in% model$discrete$name, beta$name, beta$line,
          "`%s` has a discrete distribution, so its row in [Beta] has no effect.")
  model$beta <- beta[!beta$name %in% c(pairs$name, model$discrete$name), ]
  model
}

#' The table of definitions, with distinct names and without any `X = X`
#'
#' A name in a definition stands for its latest definition above, or else for its last in the file.
#' @noRd
distinct_definitions <- function(model, origin) {
  table <- model$expressions
  table <- table[!are_identical(table$tree, lapply(table$name, as.name)), ]
  variables <- biogeme_variables(model)
  table <- with_versions(table)
  used <- dependency_order(definition_needs(table), variables)
  if (length(used$circle) > 0L) {
    abort_at_line(origin, table$line[match(used$circle[1L], table$name)],
                  "a definition is circular: ", describe_circle(used$circle), ".")
  }
  in_use <- table$given %in% table$given[table$name %in% used$order]
  caution(origin, duplicated(table$given) & in_use, table$given, table$line,
          "`%s` is defined again. Only the definitions in between keep its earlier meaning.")
  table[table$name == table$given | table$name %in% tree_names(table$tree), names(table) != "given"]
}

# Renames the definitions that are replaced, and keeps the names of all as `given`.
with_versions <- function(table) {
  table$given <- table$name
  repeated <- table$name %in% table$name[duplicated(table$name)]
  if (!any(repeated)) return(table)
  taken <- unique(c(table$name, tree_names(table$tree)))
  version <- make.unique(c(taken, paste0(substr(table$name, 1L, 180L), "_earlier")), "_")
  version <- version[-seq_along(taken)]
  latest <- new.env(parent = emptyenv())
  meaning <- new.env(parent = emptyenv())
  trees <- table$tree
  is_new <- rep(TRUE, nrow(table))
  for (k in seq_along(trees)) {
    name <- table$name[k]
    trees[[k]] <- rename_variables(trees[[k]], latest)
    is_new[k] <- !identical(trees[[k]], meaning[[name]])
    meaning[[name]] <- trees[[k]]
    if (repeated[k] && is_new[k]) latest[[name]] <- version[k]
  }
  table$tree <- trees
  table <- table[is_new, ]
  version <- version[is_new]
  replaced <- duplicated(table$name, fromLast = TRUE)
  final <- list2env(stats::setNames(as.list(table$name), version)[!replaced], hash = TRUE)
  table$tree <- lapply(table$tree, rename_variables, final)
  table$name[replaced] <- version[replaced]
  table
}
