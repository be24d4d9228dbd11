#' Read a BisonBiogeme model file
#'
#' Parses a `.mod` file and makes every check that needs no data. An error gives the file, the
#' line, its text and what was expected. No text of the file is ever evaluated as R code.
#'
#' The file may be in UTF-8, UTF-16 or Latin-1, with any line ends. `//` and `#` start a comment,
#' `/* */` encloses one, and `;` is white space. `[DataFile]`, `[Derivatives]`,
#' `[IIATest]`, `[ZhengFosgerau]`, `[Gnuplot]`, `[ProbaStandardErrors]` and the sections of other
#' models than the chosen one have no effect. [run_biogeme()] lists what is refused.
#'
#' @section Corners of the language:
#' These are as in BisonBiogeme. Where one could surprise the file's author, a warning of class
#' `"rumfit_file_warning"` gives the line and says what was done.
#'
#' | the file has | it means |
#' |---|---|
#' | a section twice | rows add up; for `[LinearConstraints]` and sections without rows, the last |
#' | a later `$NONE` | it cancels `[Exclude]` and `[Group]`, and nothing else |
#' | a parameter or a generalised utility twice | the last; in `[ParameterCovariances]`, the first |
#' | a definition twice | the last, but definitions in between keep the earlier meaning |
#' | a start outside its bounds | the nearer bound, also if the parameter is fixed |
#' | a status other than 0 | fixed |
#' | `P Q` in `[ParameterCovariances]` | the parameter `Q_P`, which also answers to `P_Q` |
#' | correlated random parameters | the Cholesky factor has them in alphabetical order |
#' | `[Mu]` with `$BP` | the utilities are divided by it |
#' | `( NEST , ALT )` in a constraint | the link `NEST_ALT` |
#' | a nest with the name of a coefficient `B` | two parameters, `B` and `B_nest` |
#' | an alternative in `[NetworkGEVNodes]` | nothing |
#' | an unknown name in `[Ratios]` | the ratio is left out |
#'
#' @section Expressions:
#' Operators, loosest first, are `||` and `&&` (one level, to the left); comparisons (to the
#' right); `!`; `+` and `-`; `*` and `/`; the remainder, written as a percent sign or `mod` (to the
#' right); `^` (to the right); and unary minus. This is not R's order: `- 2 ^ 2` is 4. `OR`, `AND`,
#' `=`, `<>` and `**` are other spellings. The functions, in lower or upper case, are `sqrt`, `log`
#' or `ln`, `exp`, `abs`, `int`, `min` and `max`. Names may contain `-`, so a subtraction needs a
#' space before it.
#'
#' `int` gives the nearest whole number, and for a half the even one. The remainder truncates both
#' operands. `0 ^ y` is 0 for every y, and `0 / 0` is 0.
#'
#' An expression is held as a *tree*: a number, a name, or a call of one of these operators and
#' functions, without nodes for parentheses. `B [ S ]` is `normal(B, S)`, which stands for B plus S
#' times a standard normal, and `B { S }` is `uniform(B, S)`, with a uniform on (-1, 1). Sums of
#' more than 16 terms, and such runs of `*`, `&&` or `||`, are grouped to keep the tree shallow.
#' Definitions are not substituted into the trees that use them.
#'
#' @section Limits:
#' A file may have 5 MB and 500,000 names, numbers and symbols, and its loops may expand to as
#' many. A name may have 200 characters. An expression may be nested 100 levels and be 200
#' operations deep. A definition may be repeated 10,000 times, by up to 10 loops.
#'
#' @param file The path of the model file.
#' @return A list of class `"biogeme_model"`. Tables are data frames, with no rows if their section
#'   is absent; other absent parts are `NULL`. P stands for `start`, `lower`, `upper` and the
#'   logical `fixed`.
#'
#'   * `file`; `description`, the lines of `[ModelDescription]`; `family`, from `[Model]`: `"MNL"`,
#'     `"NL"`, `"CNL"`, `"NGEV"`, `"BP"` or `"OL"`; `draws`, from `[Draws]`.
#'   * `choice`, `weight`, `exclude`, `group`: the trees of the sections of those names.
#'   * `beta`: table of `name` and P. `mu`: list of P, from `[Mu]`.
#'   * `latex`: table of `name` and `label`.
#'   * `utilities`: table of `id`, `name`, `availability` (a variable's name), and the list columns
#'     `coefficients` (a tree for each term) and `variables` (a name for each term).
#'   * `generalized`: table of `id` and `tree`, from `[GeneralizedUtilities]`.
#'   * `expressions`: table of `name` and `tree`, with loops expanded and without any `X = X`. A
#'     definition that was replaced, but that another uses, has `_earlier` added to its name.
#'   * `scale`: table of `name` (such as `Scale2`), `group` and P.
#'   * `nests`: table of `name` and P, from `[NLNests]`, `[CNLNests]` or `[NetworkGEVNodes]`. The
#'     parameter is mu = 1 / lambda. For `"NL"`, the list column `alternatives` holds ids.
#'   * `links`: table of `name` (`from` and `to` joined by `_`), `from` (a nest or `__ROOT`), `to`
#'     (a nest or an alternative's name) and P, from `[CNLAlpha]` or `[NetworkGEVLinks]`.
#'   * `equal_nests`: table of `first` and `second`, from `[ConstraintNestCoef]`.
#'   * `constraints`: table of `weights` (vectors named by parameter), `relation` (`"="`, `"<="` or
#'     `">="`) and `value`, from `[LinearConstraints]`.
#'   * `random`: table of the distinct random parameters: `name` (such as `B_S`), `mean`, `spread`
#'     and `distribution` (`"normal"` or `"uniform"`).
#'   * `panel`: list of `id`, a tree, and `random`, the names of the random or discrete parameters
#'     that are constant for a person, from `[PanelData]`.
#'   * `covariances`: table of `name`, `first`, `second` and P, from `[ParameterCovariances]`.
#'   * `discrete`: table of `name` and the list columns `values` and `probabilities`, which hold
#'     names of parameters, from `[DiscreteDistributions]`.
#'   * `ordinal`: table of the categories of `[OrdinalLogit]`, from the lowest: `id`, and the name
#'     of the lower `threshold`, which is `NA` for the first.
#'   * `selection`: table of `id` and the parameter's `name`, from `[SelectionBias]`.
#'   * `snp`: list of `random`, a name, and the vectors `degree` and `name`, from `[SNP]`.
#'   * `zero`: table of `name` and `chance`, from `[MassAtZero]`.
#'   * `aggregate_last`, `aggregate_weight`: the trees of `[AggregateLast]` and `[AggregateWeight]`.
#'   * `nonlinear`: table of `tree`, from `[NonLinearEqualityConstraints]`.
#'   * `sample_enum`: the number in `[SampleEnum]`, or `NA` if it holds something else.
#'   * `ratios`: table of `numerator`, `denominator` and `name`.
#' @references Bierlaire, M. (2015). BisonBiogeme: estimating a first model. Report TRANSP-OR
#'   150720, Ecole Polytechnique Federale de Lausanne.
#' @examples
#' model <- read_biogeme_model(system.file("extdata", "nested.mod", package = "rumfit"))
#' model
#' model$beta
#' @export
read_biogeme_model <- function(file) {
  parse_biogeme_model(read_text_lines(file, "model file", biogeme_limits$model_bytes), file)
}

#' @param lines Character: the text of a model file.
#' @param file String: its name, for messages.
#' @noRd
parse_biogeme_model <- function(lines, file) {
  origin <- list(file = file, lines = lines)
  grammar <- biogeme_grammar()
  cursors <- split_sections(origin, names(grammar))
  family <- read_section(grammar$Model, cursors[["Model"]])
  grammar$Model <- NULL
  model <- list(file = file, family = family)
  for (section in names(grammar)) {
    rule <- grammar[[section]]
    applies <- section_applies(section, family)
    if (applies || is.null(model[[rule$field]])) {
      model[rule$field] <- list(read_section(rule, if (applies) cursors[[section]]))
    }
  }
  starts <- content_lines(cursors)
  absent <- setdiff(c("Choice", "Beta", "Utilities", "Model"), names(starts))
  if (length(absent) > 0L) {
    abort_at_line(origin, length(lines), "the file ends, but needs a [", absent[1L],
                  "] section with content.")
  }
  if (family != "NL") model$nests$alternatives <- NULL
  model <- settle_biogeme_model(model, origin, starts)
  check_biogeme_model(model, origin, starts)
  caution_biogeme_model(model, origin, starts)
  if (!is.null(model$snp)) model$snp$line <- NULL
  structure(lapply(model, drop_places), class = "biogeme_model")
}

# Named integer: the line at which each section that has content last begins.
content_lines <- function(cursors) {
  unlist(lapply(cursors, function(each) {
    Find(Negate(holds_none), each, right = TRUE)$line[1L]
  }))
}

section_applies <- function(section, family) {
  if (section == "OrdinalLogit") return(identical(family, "OL"))
  if (section == "ConstraintNestCoef") return(any(family %in% biogeme_nest_sections))
  !section %in% names(biogeme_nest_sections) || identical(biogeme_nest_sections[[section]], family)
}

#' @rdname read_biogeme_model
#' @param x A `"biogeme_model"`.
#' @param ... Not used.
#' @export
print.biogeme_model <- function(x, ...) {
  family <- c(MNL = "logit", NL = "nested logit", CNL = "cross-nested logit",
              NGEV = "network GEV", BP = "binary probit", OL = "ordinal logit")[[x$family]]
  parameters <- biogeme_parameters(x)
  listed <- function(label, names) {
    if (length(names) > 0L) paste0(label, ": ", enumerate(names, 10L, quote = ""))
  }
  writeLines(c(
    paste0("BisonBiogeme model from ", basename(x$file), ": ", family), x$description,
    listed("Alternatives", x$utilities$name),
    listed("Categories", x$ordinal$id),
    listed("Estimated", parameters$name[!parameters$fixed]),
    listed("Fixed", parameters$name[parameters$fixed]),
    listed("Nests", x$nests$name),
    listed("Random", c(x$random$name, x$discrete$name)),
    listed("Constant for a person", x$panel$random)
  ))
  invisible(x)
}

model_path <- function(model) {
  with_extension <- paste0(check_string(model, "model"), ".mod")
  is_file <- function(path) file.exists(path) && !dir.exists(path)
  if (!is_file(model) && is_file(with_extension)) with_extension else model
}
