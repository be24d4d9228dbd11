#' Simulated choices of mode and destination
#'
#' 4,000 trips among the 100 zones of an imaginary city, each by one of three modes. **The data are
#' simulated** and describe no real place or people. They show how to sample alternatives, on a
#' problem that is small enough to be fitted in full as well.
#'
#' Choices follow a nested logit with one nest for each mode and a logsum coefficient of 0.6. The
#' utility is
#'
#' ```
#' -0.06 time - 0.25 cost + 0.6 log(jobs) + 0.6 [transit] - 1 [bike] + 1.5 owner [car]
#' ```
#'
#' where `km` is 1 plus the straight distance between the zones, and:
#'
#' | mode | `time` | `cost` |
#' |---|---|---|
#' | car | `4 + 1.8 km` | `0.2 km + parking` |
#' | transit | `5 + 2.4 km + origin_access + access` | `1.5 + 0.05 km` |
#' | bike | `4 km` | 0 |
#'
#' @format `sim_trips` is a data frame with a row for each trip:
#' \describe{
#'   \item{origin}{The zone where it starts.}
#'   \item{origin_x, origin_y, origin_access}{`x`, `y` and `access` of that zone.}
#'   \item{owner}{1 if the traveller owns a car, otherwise 0. Every mode is open to everyone.}
#'   \item{zone}{The chosen destination.}
#'   \item{mode}{The chosen mode: a factor with the levels `car`, `transit` and `bike`.}
#' }
#' @source Simulated by `destinations()` in
#'   `system.file("bench", "destinations.R", package = "rumfit")`, which makes cities of any size.
#' @seealso [sample_alternatives()]
#' @examples
#' table(sim_trips$mode, owner = sim_trips$owner)
#' with(sim_zones, symbols(x, y, circles = sqrt(jobs), inches = 0.15, asp = 1))
#' @docType data
#' @keywords datasets
#' @usage sim_trips
#' @name sim_trips
NULL

#' @format `sim_zones` is a data frame with a row for each zone:
#' \describe{
#'   \item{zone}{Its number, which is also its row.}
#'   \item{x, y}{Its position, in kilometres.}
#'   \item{jobs}{The number of jobs.}
#'   \item{parking}{The charge for parking there.}
#'   \item{access}{The minutes it takes to reach a transit stop.}
#' }
#' @rdname sim_trips
#' @usage sim_zones
#' @name sim_zones
NULL
