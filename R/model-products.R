# A model on a table of products, each of which stands for one of the model's alternatives.

# The columns by which such a table is read. `.like` holds the alternative behind each product.
market_roles <- list(
  obs = ".situation", alt = ".product", id = ".person", weights = ".weight", avail = NULL,
  frequency = NULL
)

#' The model that reads such a table, and offers its opt-out in every situation
#' @param model A model description from a formula, on long data.
#' @param table A data frame.
#' @noRd
for_products <- function(model, table) {
  spec <- model$reader$spec
  first <- which(!duplicated(table$.product) & as.character(table$.product) != table$.like)
  new <- as.character(table$.product[first])
  for (k in which(!new %in% names(spec$like))) {
    old <- table$.like[first[k]]
    spec$like[new[k]] <- original_of(old, spec)
    model <- with_place_of(model, new[k], old)
    added <- model$constants$coef[model$constants$alternative == old]
    model$constants <- if (!is.null(added)) {
      Map(c, model$constants, list(rep(new[k], length(added)), added))
    }
  }
  spec[names(market_roles)] <- market_roles
  if (!is.null(spec$outside)) spec$outside$always <- TRUE
  model$reader$spec <- spec
  model
}

# The choices with the products and the opt-out as their only alternatives.
products_only <- function(choices, table) {
  labels <- c(levels(table$.product), choices$alternatives[choices$outside])
  choices$alt <- match(choices$alternatives, labels)[choices$alt]
  if (!is.null(choices$outside)) choices$outside <- length(labels)
  replace(choices, "alternatives", list(labels))
}

#' The model in which a new alternative has the nests and the error of an old one
#' @param new,old Strings.
#' @noRd
with_place_of <- function(model, new, old) {
  model$nests <- nests_with_like(model$nests, new, old)
  replace(model, "rule", list(rule_with_like(model$rule, new, old)))
}

# The new leaf gets the edges of the old one. Nests that a column names are read from the data.
nests_with_like <- function(nests, new, old) {
  edges <- which(nests$leaf %in% old)
  if (length(edges) == 0L) return(nests)
  for (field in c("parent", "nest", "offset")) {
    nests[[field]] <- c(nests[[field]], nests[[field]][edges])
  }
  replace(nests, "leaf", list(c(nests$leaf, rep(new, length(edges)))))
}

# Character: labels, with those of new alternatives replaced by their originals'. To compare the
# alternatives themselves, a forecast has all offers `seen_as` one of them.
original_of <- function(labels, spec) {
  if (!is.null(spec$seen_as)) labels[!labels %in% spec$outside$label] <- spec$seen_as
  new <- labels %in% names(spec$like)
  replace(labels, new, spec$like[labels[new]])
}
