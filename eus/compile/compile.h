/* From forms to code that can run. */
#ifndef EUS_COMPILE_COMPILE_H
#define EUS_COMPILE_COMPILE_H

#include "eus/compile/tree.h"
#include "eus/core/hooks.h"

/* The special forms that top-level processing knows by number. */
enum { EUS_FORM_PROGN, EUS_FORM_EVAL_WHEN, EUS_FORM_DEFUN, EUS_FORM_DEFMACRO, EUS_FORM_QUOTE };

/* Whether the body of an eval-when runs where it is not a top-level form. */
bool eus_is_situation(eus_context *ctx, eus_value situations);

/* Whether no symbol of the list has changed its meaning since that epoch. */
bool eus_still_holds(eus_context *ctx, eus_value assumed, uint64_t epoch);

/* With regions, if the lambda has a keeper. */
eus_code *eus_generate_bytecode(eus_unit *unit, eus_lambda *lambda);

/* For eus_code's `answer`. */
eus_value eus_plain_answer(const eus_lambda *lambda);

/* An inner lambda's template with its code, or its one closure if it captures nothing. The
 * lambda keeps that as `prepared`. */
eus_value eus_prepare_closure(eus_unit *unit, eus_lambda *lambda);

eus_value eus_call_expander(eus_context *ctx, eus_value expander, eus_value form);
/* Gives the form itself if it is no macro call. */
eus_value eus_expand_once(eus_context *ctx, eus_value form);

#endif
