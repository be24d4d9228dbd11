# Writes the published tables behind the Sobol' and Halton points (see inst/COPYRIGHTS).
#
#   Rscript tools/make-point-tables.R [path of Boost's sobol_table.hpp]
#
# Run it from the package's folder. It needs the Boost headers, the package qrng and clang-format.

write_header <- function(name, body) {
  path <- file.path("src", "draws", paste0(name, ".h"))
  guard <- paste0("RUMFIT_DRAWS_", toupper(name), "_H")
  writeLines(c(
    "/* Written by tools/make-point-tables.R. */",
    paste("#ifndef", guard), paste("#define", guard), "", "#include <stdint.h>", "",
    body, "#endif"
  ), path)
  stopifnot(system2("clang-format", c("-i", path)) == 0L)
}

c_array <- function(name, values, comment) {
  stopifnot(values >= 0, values < 2^16)
  c(
    paste("/*", comment, "*/"), "/* clang-format off */",
    paste0("static const uint16_t ", name, "[] = {"),
    gsub(" ", "", strwrap(paste(values, collapse = ", "), 122L)),
    "};", "/* clang-format on */", ""
  )
}

boost_array <- function(lines, name) {
  rest <- lines[-seq_len(grep(paste0("value_type ", name, "["), lines, fixed = TRUE))]
  body <- rest[seq_len(grep("};", rest, fixed = TRUE)[1L])]
  as.integer(unlist(regmatches(body, gregexpr("[0-9]+", body))))
}

write_sobol <- function(path, max_degree = 13L) {
  lines <- readLines(path)
  polynomials <- boost_array(lines, "sobol_a")
  initial <- matrix(boost_array(lines, "sobol_minit"), ncol = length(polynomials))
  degree <- floor(log2(polynomials))
  rows <- lapply(which(degree <= max_degree), function(j) {
    c(polynomials[j], initial[seq_len(degree[j]), j])
  })
  write_header("sobol_table", c_array("sobol_table", unlist(rows), paste(
    "Joe and Kuo (2008), for dimensions 2 to", length(rows) + 1L, "in turn: a primitive",
    "polynomial as bits, then as many initial direction numbers as its degree."
  )))
}

# From the first point to the second, the leading digit grows by the multiplier.
write_halton <- function(dim = 360L) {
  is_prime <- function(k) sum(k %% seq_len(k) == 0L) == 2L
  bases <- Filter(is_prime, seq_len(10L * dim))[seq_len(dim)]
  digits <- floor(t(qrng::ghalton(2L, dim)) * bases)
  write_header("halton_table", c_array(
    "halton_multipliers", (digits[, 2L] - digits[, 1L]) %% bases,
    paste("Faure and Lemieux (2009), for the first", dim, "primes.")
  ))
}

write_sobol(c(commandArgs(TRUE), "/usr/include/boost/random/detail/sobol_table.hpp")[1L])
write_halton()
