# The order of things that need each other.

#' Order names so that each follows those it needs, by a depth-first search without recursion
#' @param needs Named list of character vectors. Names without an entry are left out.
#' @param wanted Character: where the search starts.
#' @return List of `order`, or of `circle`: names from one back to itself.
#' @noRd
dependency_order <- function(needs, wanted) {
  needs <- c(needs, list(wanted))
  root <- length(needs)
  target <- match(unlist(needs, use.names = FALSE), names(needs))
  last <- cumsum(lengths(needs))
  edge <- last - lengths(needs)
  finished <- path <- integer(root) # `finished` is -1 on the path, and then the rank
  path[1L] <- root
  depth <- 1L
  rank <- 0L
  while (depth > 0L) {
    node <- path[depth]
    if (edge[node] == last[node]) {
      finished[node] <- rank <- rank + 1L
      depth <- depth - 1L
      next
    }
    edge[node] <- edge[node] + 1L
    child <- target[edge[node]]
    if (is.na(child) || finished[child] > 0L) next
    if (finished[child] < 0L) return(list(circle = names(needs)[c(path[match(child, path):depth],
                                                                  child)]))
    finished[child] <- -1L
    depth <- depth + 1L
    path[depth] <- child
  }
  list(order = as.character(names(needs)[match(seq_len(rank - 1L), finished)]))
}
