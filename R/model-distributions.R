# The distributions that a random coefficient can have.

distributions <- data.frame(
  row.names = c("normal", "lognormal", "neg_lognormal", "uniform", "triangular", "censored"),
  code = c("n", "ln", "-ln", "u", "t", "cn"),
  shape = c("normal", "normal", "normal", "uniform", "triangular", "normal"),
  link = c("identity", "exp", "negative_exp", "identity", "identity", "censored")
)

#' Named character: the user's `random`, with the distributions' full names
#' @param random A named character vector or list, or `NULL`.
#' @noRd
as_distributions <- function(random) {
  if (length(random) == 0L) return(character())
  if (is.list(random) && all(lengths(random) == 1L)) random <- unlist(random)
  if (!is.character(random) || is.null(names(random)) || !all(nzchar(names(random)))) {
    abort("`random` must name a distribution for each coefficient, as in `c(time = \"normal\")`.")
  }
  if (anyDuplicated(names(random))) {
    abort("`random` names `", names(random)[anyDuplicated(names(random))], "` twice.")
  }
  known <- rownames(distributions)
  short <- match(random, distributions$code)
  random[!is.na(short)] <- known[short[!is.na(short)]]
  what <- paste0("a distribution (", enumerate(known, Inf, "\"", "or"), ")")
  check_known(random, known, "random", what)
}
