// For simulated-commute.dat, whose travellers and choices are simulated.

[ModelDescription]
"Simulated commuters: bus and rail in a nest"

[Choice]
CHOICE

[Beta]
// name start lower upper fixed
ASC_RAIL 0 -10 10 0
ASC_CAR 0 -10 10 0
B_TIME 0 -10 10 0
B_COST 0 -10 10 0

[Utilities]
// id name availability terms
1 Bus one B_TIME * bus_time + B_COST * BUS_COST
2 Rail one ASC_RAIL * one + B_TIME * rail_time + B_COST * RAIL_COST
3 Car CAR_AV ASC_CAR * one + B_TIME * car_time + B_COST * CAR_COST

[Expressions]
one = 1
bus_time = BUS_TIME / 10
rail_time = RAIL_TIME / 10
car_time = CAR_TIME / 10

[Ratios]
B_TIME B_COST value_of_ten_minutes

[Model]
$NL

[NLNests]
transit 1 1 10 0 1 2
private 1 1 10 1 3
