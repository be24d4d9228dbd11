source(system.file("bench", "destinations.R", package = "rumfit"), local = TRUE)

# A sample for choosers who chose the given rows of `options`, which has `alt`, `w` and `band`.
sample_options <- function(options, chosen, method, size, ..., prob = "w") {
  sample_alternatives(
    data.frame(alt = options$alt[chosen]), options, "alt", size, prob, method,
    strata = if (method == "stratified") "band", ...
  )
}
