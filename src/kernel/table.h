/* Every kernel. R names the one that it wants. */
#ifndef RUMFIT_KERNEL_TABLE_H
#define RUMFIT_KERNEL_TABLE_H

#include "kernel/gev.h"
#include "kernel/ghk.h"
#include "kernel/heteroscedastic.h"
#include "kernel/logit.h"
#include "kernel/mdcev.h"
#include "kernel/normal.h"
#include "kernel/ordered.h"
#include "kernel/probit.h"
#include "kernel/question.h"
#include "kernel/regret.h"

/* Stands for the outcomes of a joint model, which have the real ones. */
static const kernel joint_kernel = {
    .facts = {.name = "joint", .title = "joint model", .absolute = true, .joint = true},
};

static const kernel *const kernels[] = {
    &logit_kernel,          &gev_kernel,    &probit_kernel, &ordered_logit_kernel,
    &ordered_probit_kernel, &normal_kernel, &ghk_kernel,    &heteroscedastic_kernel,
    &regret_kernel,         &mdcev_kernel,  &joint_kernel,  &order_kernel,
    &pair_kernel,
};

#endif
