#' @section Help by task:
#' `vignette("rumfit")` is a tour.
#'
#' - Design an experiment: [choice_design()], [design_error()], [assign_blocks()], [sample_size()].
#' - Prepare data: [as_long()], [surveys], [sample_alternatives()], [sampled_alternatives],
#'   [sampling_design()].
#' - Fit a model: [rum()], [rum_utilities()], [rum_ordered()], [rum_joint()], [outcomes],
#'   [outcome_mdcev()], [nesting()], [latent()], [links], [rum_prior()], [rum_mcmc()],
#'   [rum_model()], [rum_draws()], [rum_control()].
#' - Read and test a fit: [summary.rum()], [summary.rum_posterior()], [vcov.rum()], [confint.rum()],
#'   [anova.rum()], [equality_tests()], [iia_test()], [bootstrap()], [cross_validate()],
#'   [simulation_error()], [sampling_error()], [iterations()], [plot.rum()], [update.rum()],
#'   [write_report()], [rum-methods], [rum-generics], [rum-ecosystem].
#' - Describe tastes: [tastes()], [part_worths()], [wtp()], [random_coefficients()],
#'   [conditionals()], [class_probabilities()], [delta_method()].
#' - Forecast: [predict.rum()], [shares()], [elasticities()], [logsum()], [simulate.rum()].
#' - Simulate a market: [market()], [calibrate_shares()], [diversion()], [share_curve()],
#'   [best_prices()], [best_products()].
#' - Use BisonBiogeme's files: [run_biogeme()], [simulate_biogeme()], [read_biogeme_model()],
#'   [read_biogeme_data()].
#' - Study draws and optimisers: [rum_points()], [compare_draws()], [integrand_anova()],
#'   [lattice_weights()], [compare_optimizers()], [rum_maximize()].
#' - Data: [electricity], [travel_mode], [sim_trips].
#' @section Vector instructions:
#' The widest that the processor has are used. The environment variable `RUMFIT_SIMD` can ask for
#' `"avx512"`, `"avx2"` or `"baseline"`; results then differ by rounding only.
#' @examples
#' fit <- rum(choice ~ gcost + wait | income, travel_mode, obs = "obs", alt = "alt")
#' summary(fit)
#' shares(fit, transform(travel_mode, gcost = gcost * ifelse(alt == "car", 1.2, 1)))
#' @keywords internal
#' @useDynLib rumfit, .registration = TRUE
#' @importFrom stats anova coef confint fitted formula logLik model.frame nobs predict residuals
#' @importFrom stats simulate terms update vcov
"_PACKAGE"
