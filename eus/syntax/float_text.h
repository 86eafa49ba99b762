/* Floats as decimal text, correctly rounded both ways and the same in every locale. */
#ifndef EUS_SYNTAX_FLOAT_TEXT_H
#define EUS_SYNTAX_FLOAT_TEXT_H

#include "eus/syntax/text.h"

/* Takes a sign, digits with or without a point, and an exponent after e, d, f or l. */
bool eus_parse_float(const char *text, size_t length, double *number);

/* As EusLisp prints: six significant digits, and an exponent outside 1e-4 to 1e5. */
void eus_add_float(eus_context *ctx, eus_text *text, double number);
/* The fewest digits that read back as the same finite number. */
void eus_add_exact_float(eus_context *ctx, eus_text *text, double number);
/* As printf's %.*f and %.*e, but for ties. EusLisp's floats lack their last two bits, so it rounds
 * a literal such as 0.45 down; so do these, while they print no more than 14 digits. */
void eus_add_fixed_float(eus_context *ctx, eus_text *text, double number, int decimals);
void eus_add_exponential_float(eus_context *ctx, eus_text *text, double number, int decimals);

#endif
