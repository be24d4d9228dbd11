/* The parts of a model, from those of the list of new_engine(). */
#ifndef RUMFIT_BRIDGE_MODEL_PARTS_H
#define RUMFIT_BRIDGE_MODEL_PARTS_H

#include "bridge/field.h"
#include "model/model.h"

/* With `gaps`, people may have no situation, as in one outcome of several. */
choice_sets people_from(field list, bool gaps);
utility_spec utility_from(field list, const choice_sets *sets);
kernel_spec kernel_from(field list, const choice_sets *sets);
/* `m` has its other parts already. */
mixing_spec mixing_from(field list, const model *m);

#endif
