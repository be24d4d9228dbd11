# The labels of latent classes, which a chain may swap since the likelihood does not know them.

#' What `relabel()` matches draws to: a matrix of the classes' own parameters, by class from the
#' largest; or `NULL` if the user has told the classes apart
#' @param setup A result of `new_setup()`.
#' @param theta Matrix of all parameters by draws.
#' @noRd
class_reference <- function(setup, theta) {
  model <- setup$model
  if (!has_latent_classes(model) || !classes_alike(model, setup$prior)) return(NULL)
  own <- class_parameters(model)
  mean <- setup$theta
  for (round in seq_len(relabelling_rounds)) {
    mean <- rowMeans(relabel(setup, theta, array(mean[own], dim(own)))$theta)
  }
  array(mean[own], dim(own))[, order(-class_shares(model, mean)), drop = FALSE]
}

#' A list of `theta` with the classes of each draw matched to the reference, nearest pair first; and
#' the matrix `from`, of draws by classes, which says what class each was before
#' @noRd
relabel <- function(setup, theta, reference) {
  own <- class_parameters(setup$model)
  n <- ncol(own)
  draws <- seq_len(ncol(theta))
  pairs <- expand.grid(old = seq_len(n), new = seq_len(n))
  closeness <- matrix(ncol = n^2, unlist(Map(function(old, new) {
    -colSums(((theta[own[, old], , drop = FALSE] - reference[, new]) / setup$unit[own[, 1L]])^2)
  }, pairs$old, pairs$new)))
  from <- matrix(0L, ncol(theta), n)
  for (k in seq_len(n)) {
    best <- max.col(closeness, "first")
    from[cbind(draws, pairs$new[best])] <- pairs$old[best]
    for (side in pairs) closeness[outer(side[best], side, `==`)] <- -Inf
  }
  member <- matrix(which(setup$model$parameters$role == "membership"), ncol = n - 1L)
  padded <- rbind(theta, 0)
  taken <- function(rows, class) {
    padded[cbind(c(rows[, from[, class]]), rep(draws, each = nrow(rows)))]
  }
  logits <- cbind(nrow(padded), member)
  for (class in seq_len(n)) {
    theta[own[, class], ] <- taken(own, class)
    if (class > 1L) theta[member[, class - 1L], ] <- taken(logits, class) - taken(logits, 1L)
  }
  list(theta = theta, from = from)
}
