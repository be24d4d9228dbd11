# Rankings and best-worst answers. Run as: RUMFIT_SHARED=<folder> Rscript inst/bench/surveys.R
#
# Times include reading the data and `summary()`. They are also given as shares of the time of
# logitr's mixed logit on the electricity data, which makes machines comparable.
library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))

timed <- function(run, times = 1L) {
  value <- NULL
  began <- proc.time()
  seconds <- median_seconds(function() value <<- run(), times)
  list(value = value, wall = seconds, cpu = sum((proc.time() - began)[1:2]) / times)
}

with_summary <- function(fit) {
  summary(fit)
  fit
}

# Apollo's simulated drug data (Hess and Palma, 2019): 10,000 rankings of 4.
ranked_drugs <- function(file) {
  wide <- utils::read.csv(file)
  long <- as_long(
    wide, ranking = c("best", "second_pref", "third_pref"), sep = "_",
    varying = grep("^(char|side_effects|price)_", names(wide))
  )
  long$branded <- long$.alt %in% 1:2
  long$fast <- long$char == "fast acting"
  long$double <- long$char == "double strength"
  long
}

# Simulated: 500 people, 12 questions of 5 among 20 items, whose worths are independent normals.
best_worst_study <- function(people = 500, questions = 12, items = 20) {
  set.seed(1)
  d <- expand.grid(place = 1:5, task = seq_len(questions), id = seq_len(people))
  d$item <- factor(c(replicate(people * questions / 4, sample(items))))
  means <- seq(0, 2, length.out = items)
  worth <- rbind(0, matrix(stats::rnorm(people * (items - 1), means[-1]), items - 1))
  v <- worth[cbind(d$item, d$id)]
  top <- function(v) {
    u <- v - log(stats::rexp(length(v)))
    u == stats::ave(u, d$id, d$task, FUN = max)
  }
  d$best <- top(v)
  d$worst <- top(ifelse(d$best, -Inf, -v))
  structure(d, truth = c(means[-1], rep(1, items - 1)))
}

runs <- list()
if (requireNamespace("logitr", quietly = TRUE)) {
  attributes <- attributes_of(electricity)
  runs$`logitr, electricity` <- timed(function() {
    suppressMessages(logitr::logitr(
      electricity, "choice", "obs", attributes, panelID = "id", numDraws = 1024, numThreads = 2,
      randPars = stats::setNames(rep("n", 6), attributes), vcov = TRUE, numCores = 1,
      predict = FALSE
    ))
  })
}

file <- file.path(Sys.getenv("RUMFIT_SHARED"), "data", "apollo_drugChoiceData.csv.gz")
if (file.exists(file)) {
  drugs <- ranked_drugs(file)
  runs$rankings <- timed(times = 5L, function() {
    with_summary(
      rum(ranks(rank) ~ branded + fast + double + side_effects + price | 0, drugs, id = "ID")
    )
  })
  if (requireNamespace("survival", quietly = TRUE)) {
    strata <- survival::strata
    drugs$place <- ifelse(is.na(drugs$rank), 4, drugs$rank)
    runs$`rankings, coxph()` <- timed(function() {
      with_summary(survival::coxph(
        survival::Surv(place) ~ branded + fast + double + side_effects + price + strata(.obs),
        drugs, cluster = ID
      ))
    })
  }
}

study <- best_worst_study()
runs$`best-worst, 19 normals` <- timed(function() {
  with_summary(rum(
    best_worst(best, worst) ~ item | 0, study, obs = "task", id = "id", random = c(item = "normal")
  ))
})

table <- data.frame(
  seconds = vapply(runs, `[[`, 0, "wall"), processor = vapply(runs, `[[`, 0, "cpu"),
  loglik = vapply(runs, function(run) as.numeric(stats::logLik(run$value)), 0)
)
if (!is.null(runs$logitr)) table$of_logitr <- table$seconds / runs$logitr$wall
print(table, digits = 3)

fit <- runs$`best-worst, 19 normals`$value
z <- (coef(fit) - attr(study, "truth")) / sqrt(diag(vcov(fit)))
cat("\nBest-worst, errors over standard errors: root mean square", round(sqrt(mean(z^2)), 2), "\n")
