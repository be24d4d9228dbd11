# Checks that code calls its own layer and those below, and that no files call each other in a
# circle; docs/architecture.md describes the layers. Prints each offending call or include.
#
#   Rscript tools/check-layers.R [package folder]

# From the top. Prefixes in one element share a layer.
r_layers <- list(
  "api", c("report", "study"), "result", c("fit", "mcmc"), c("forecast", "design"),
  c("formula", "utility", "biogeme"),
  "model", c("read", "sampling"), c("draws", "optim"), "base"
)
c_layers <- list(
  "bridge", "mcmc", "pass", "mixing", c("kernel", "utility"), "model",
  c("choices", "design", "optim", "sampling"),
  "draws", "simd"
)

layer_of <- function(room, layers) {
  rep(seq_along(layers), lengths(layers))[match(room, unlist(layers))]
}

# The top-level assignments of a file: their `name`, and the parse data of each.
read_definitions <- function(path) {
  code <- parse(path, keep.source = TRUE)
  tokens <- utils::getParseData(code)
  assigned <- Filter(
    function(i) is.call(code[[i]]) && identical(code[[i]][[1]], quote(`<-`)), seq_along(code)
  )
  lapply(assigned, function(i) {
    lines <- attr(code, "srcref")[[i]][c(1, 3)]
    list(
      file = basename(path), name = as.character(code[[i]][[2]]), value = code[[i]][[3]],
      tokens = tokens[tokens$terminal & tokens$line1 >= lines[1] & tokens$line1 <= lines[2], ]
    )
  })
}

# What a definition takes from the package. A string that is the name of a function counts too, if
# it has an underscore and so is no ordinary word: a call may not hide behind one.
references_of <- function(definition, home, functions) {
  globals <- codetools::findGlobals(eval(call("function", NULL, definition$value)))
  tokens <- definition$tokens
  text <- gsub("^[\"'`]|[\"'`]$", "", tokens$text)
  quoted <- tokens$token == "STR_CONST"
  used <- ifelse(quoted, text %in% functions & grepl("_", text), text %in% globals)
  used <- which(used & text %in% names(home) & !duplicated(ifelse(used, text, NA)))
  data.frame(
    from = rep(definition$file, length(used)), to = unname(home[text[used]]),
    what = sprintf(
      "R/%s:%d: %s() uses %s of R/%s", definition$file, tokens$line1[used], definition$name,
      text[used], home[text[used]]
    )
  )
}

r_references <- function(root) {
  paths <- list.files(file.path(root, "R"), "[.]R$", full.names = TRUE)
  definitions <- unlist(lapply(paths, read_definitions), recursive = FALSE)
  field <- function(name) vapply(definitions, `[[`, "", name)
  home <- stats::setNames(field("file"), field("name"))
  is_function <- vapply(definitions, function(x) {
    identical(as.list(x$value)[[1]], quote(`function`))
  }, NA)
  # A string that names a class with methods is that class, and not its constructor.
  classes <- sub("^.*[.]", "", grep(".", names(home), fixed = TRUE, value = TRUE))
  functions <- setdiff(names(home)[is_function], classes)
  calls <- do.call(rbind, lapply(definitions, references_of, home, functions))
  list(
    edges = calls[calls$from != calls$to, ], units = unique(unname(home)),
    twice = unique(names(home)[duplicated(names(home))])
  )
}

c_includes <- function(root) {
  files <- list.files(file.path(root, "src"), "[.][ch]$", recursive = TRUE)
  files <- files[dirname(files) != "."]
  edges <- do.call(rbind, lapply(files, function(file) {
    lines <- readLines(file.path(root, "src", file))
    at <- grep("^#include \".*/", lines)
    header <- sub("^#include \"([^\"]*)\".*", "\\1", lines[at])
    data.frame(
      from = rep(dirname(file), length(at)), to = dirname(header),
      what = sprintf("src/%s:%d includes %s", file, at, header)
    )
  }))
  list(edges = edges[edges$from != edges$to, ], units = unique(dirname(files)))
}

# The shortest chain of edges that leads from `unit` back to it, as row numbers; or NULL.
circle_through <- function(unit, edges) {
  chains <- as.list(which(edges$from == unit))
  seen <- character()
  while (length(chains) > 0) {
    chain <- chains[[1]]
    end <- edges$to[chain[length(chain)]]
    if (end == unit) return(chain)
    onward <- if (!end %in% seen) lapply(which(edges$from == end), function(edge) c(chain, edge))
    chains <- c(chains[-1], onward)
    seen <- c(seen, end)
  }
}

faults_of <- function(code, layers, room = identity) {
  layer <- function(unit) layer_of(room(unit), layers)
  edges <- code$edges
  upward <- which(layer(edges$to) < layer(edges$from))
  level <- edges[!seq_len(nrow(edges)) %in% upward, ]
  pairs <- level[!duplicated(level[c("from", "to")]), ]
  circles <- Filter(length, lapply(code$units, circle_through, pairs))
  circles <- circles[!duplicated(lapply(circles, sort))]
  c(
    sprintf("No layer: %s", code$units[is.na(layer(code$units))]),
    sprintf("Defined twice: %s", code$twice),
    sprintf("Upward: %s", edges$what[upward]),
    vapply(circles, function(chain) paste(c("Circle:", pairs$what[chain]), collapse = "\n  "), "")
  )
}

root <- c(commandArgs(trailingOnly = TRUE), ".")[1]
faults <- c(
  faults_of(r_references(root), r_layers, function(file) sub("[-.].*", "", file)),
  faults_of(c_includes(root), c_layers)
)
writeLines(if (length(faults) > 0) faults else "The layers are in order.")
quit(status = as.integer(length(faults) > 0))
