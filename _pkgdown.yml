reference:
  - title: Design an experiment
    contents:
      - choice_design
      - design_error
      - assign_blocks
      - sample_size
  - title: Prepare data
    contents:
      - as_long
      - surveys
      - sample_alternatives
      - sampled_alternatives
      - sampling_design
  - title: Fit a model
    contents:
      - rum
      - rum_utilities
      - rum_ordered
      - rum_joint
      - outcomes
      - outcome_mdcev
      - nesting
      - latent
      - links
      - rum_prior
      - rum_mcmc
      - rum_model
      - rum_draws
      - rum_control
  - title: Read and test a fit
    contents:
      - summary.rum
      - summary.rum_posterior
      - vcov.rum
      - confint.rum
      - anova.rum
      - equality_tests
      - iia_test
      - bootstrap
      - cross_validate
      - simulation_error
      - sampling_error
      - iterations
      - plot.rum
      - update.rum
      - write_report
      - rum-methods
      - rum-generics
      - rum-ecosystem
  - title: Describe tastes
    contents:
      - tastes
      - part_worths
      - wtp
      - random_coefficients
      - conditionals
      - class_probabilities
      - delta_method
  - title: Forecast
    contents:
      - predict.rum
      - shares
      - elasticities
      - logsum
      - simulate.rum
  - title: Simulate a market
    contents:
      - market
      - calibrate_shares
      - diversion
      - share_curve
      - best_prices
      - best_products
  - title: Use BisonBiogeme's files
    contents:
      - run_biogeme
      - simulate_biogeme
      - read_biogeme_model
      - read_biogeme_data
  - title: Study draws and optimisers
    contents:
      - rum_points
      - compare_draws
      - integrand_anova
      - lattice_weights
      - compare_optimizers
      - rum_maximize
  - title: Data
    contents:
      - electricity
      - travel_mode
      - sim_trips
