#' Choices of electricity supplier
#'
#' A stated-preference panel: 361 households in the United States each chose up to 12 times among
#' four hypothetical suppliers, 4,308 times in all.
#' @format A data frame with 17,232 rows, one per supplier of each choice situation:
#' \describe{
#'   \item{id, obs, alt}{The household, the situation and the supplier.}
#'   \item{choice}{1 for the chosen supplier, otherwise 0.}
#'   \item{pf}{The fixed price in cents per kWh, or 0 under the other two tariffs.}
#'   \item{cl}{The length of the contract in years.}
#'   \item{loc}{1 for a local company.}
#'   \item{wk}{1 for a well-known company.}
#'   \item{tod}{1 for a tariff that depends on the time of day.}
#'   \item{seas}{1 for a tariff that depends on the season.}
#' }
#' @source `Electricity` in Yves Croissant's package mlogit, reshaped. The data were made public by
#'   Kenneth Train; see Revelt and Train (2001), Customer-specific taste parameters and mixed logit,
#'   and Huber and Train (2000), On the similarity of classical and Bayesian estimates of individual
#'   mean partworths.
#' @examples
#' head(electricity, 8)
#' @docType data
#' @keywords datasets
#' @usage electricity
#' @name electricity
NULL

#' Choices of travel mode
#'
#' 210 journeys between Sydney and Melbourne, each by air, train, bus or car. The sample was drawn
#' by mode, so its shares are not those of the population.
#' @format A data frame with 840 rows, one per mode of each journey:
#' \describe{
#'   \item{obs, alt}{The journey and the mode.}
#'   \item{choice}{1 for the chosen mode, otherwise 0.}
#'   \item{wait}{The time spent at terminals; 0 by car.}
#'   \item{vcost, travel}{The cost and the time in the vehicle.}
#'   \item{gcost}{The generalised cost.}
#'   \item{income}{The household's income.}
#'   \item{size}{The number of people who travel together.}
#' }
#' @source `TravelMode` in the package AER of Christian Kleiber and Achim Zeileis, with three
#'   columns recoded. It comes from Greene (2003), *Econometric Analysis*, fifth edition.
#' @examples
#' with(travel_mode, tapply(choice, alt, mean))
#' @docType data
#' @keywords datasets
#' @usage travel_mode
#' @name travel_mode
NULL
