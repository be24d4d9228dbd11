source(system.file("bench", "designs.R", package = "rumfit"), local = TRUE)
