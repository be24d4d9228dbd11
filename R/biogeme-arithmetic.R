# BisonBiogeme's arithmetic, on vectors. Any number but 0 is true.

# With the sign of x, as in C.
remainder <- function(x, y) sign(x) * (abs(x) %% abs(y))

zero_where <- function(zero, value) {
  if (any(zero, na.rm = TRUE)) replace(value, which(rep_len(zero, length(value))), 0) else value
}

# As in C, NaN differs from every number, and is neither above nor below any. NA stays unknown.
comparison <- function(compare, with_nan = FALSE) {
  function(x, y) {
    result <- compare(x, y)
    if (anyNA(result)) replace(result, is.nan(x) | is.nan(y), with_nan) else result
  }
}

is_true <- function(x) x != 0 | is.nan(x)

biogeme_comparisons <- c(
  lapply(list("==" = `==`, "<" = `<`, "<=" = `<=`, ">" = `>`, ">=" = `>=`), comparison),
  "!=" = comparison(`!=`, TRUE)
)

# The only functions that a tree can call. No file can name the last two.
biogeme_functions <- c(biogeme_comparisons, list(
  "+" = `+`, "-" = `-`, "*" = `*`, "/" = function(x, y) zero_where(x == 0, x / y),
  "^" = function(x, y) zero_where(x == 0, x^y), "%" = function(x, y) remainder(trunc(x), trunc(y)),
  "&&" = function(x, y) is_true(x) & is_true(y), "||" = function(x, y) is_true(x) | is_true(y),
  "!" = function(x) !is_true(x), sqrt = sqrt, log = log, exp = exp, abs = abs, int = round,
  min = pmin, max = pmax, trunc = trunc, identity = identity
))

# A fit that release 0.1.0 saved reads new data as it read its own.
former_functions <- utils::modifyList(biogeme_functions, list(
  "^" = `^`, "%" = remainder,
  int = function(x) trunc(x) + sign(x) * (is.finite(x) & abs(x - trunc(x)) >= 0.5)
))

# Where each of these `applies`, it gives what the author of a file may not expect.
biogeme_quirks <- list(
  int = list(
    applies = function(x, y) abs(x) - abs(round(x)) == 0.5,
    text = "`int` takes a half to the even neighbour, so that `int( 2.5 )` is 2"
  ),
  "%" = list(
    applies = function(x, y) x != trunc(x) | y != trunc(y),
    text = "`%` truncates its operands to whole numbers"
  ),
  "^" = list(applies = function(x, y) x == 0 & y <= 0, text = "`0 ^ y` is 0 for every y"),
  "/" = list(applies = function(x, y) x == 0 & y == 0, text = "`0 / 0` is 0")
)

quirk_bits <- stats::setNames(bitwShiftL(1L, seq_along(biogeme_quirks)), names(biogeme_quirks))
