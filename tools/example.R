library(rumfit)
fit <- rum(choice ~ pf + cl + loc + wk + tod + seas | 0, electricity,
           obs = "obs", alt = "alt", id = "id",
           random = c(pf = "normal", cl = "normal", loc = "normal",
                      wk = "normal", tod = "normal", seas = "normal"))
summary(fit)
